"""Version 1 of each Wayland interface that we use: its requests and its events, in opcode order.

A message is `name:signature`, in libwayland's letters. `>interface` names the object that a
request makes. Requests after the last that we send are left out.
"""

_POINTS = "iiiiiiii"

INTERFACES: dict[str, tuple[str, str]] = {
    "wl_display": ("sync:n>wl_callback get_registry:n>wl_registry", ""),
    "wl_registry": ("bind:usun", "global:usu global_remove:u"),
    "wl_callback": ("", "done:u"),
    "wl_surface": (
        """destroy: attach:?oii damage:iiii frame:n>wl_callback set_opaque_region:?o
        set_input_region:?o commit:""",
        "enter:o leave:o",
    ),
    "wp_presentation": ("destroy: feedback:on>wp_presentation_feedback", "clock_id:u"),
    "wp_presentation_feedback": ("", "sync_output:o presented:uuuuuuu discarded:"),
    "zwp_idle_inhibit_manager_v1": ("destroy: create_inhibitor:no>zwp_idle_inhibitor_v1", ""),
    "zwp_idle_inhibitor_v1": ("destroy:", ""),
    "wp_color_manager_v1": (
        """destroy: get_output:no get_surface:no>wp_color_management_surface_v1
        get_surface_feedback:no>wp_color_management_surface_feedback_v1 create_icc_creator:n
        create_parametric_creator:n>wp_image_description_creator_params_v1""",
        """supported_intent:u supported_feature:u supported_tf_named:u supported_primaries_named:u
        done:""",
    ),
    "wp_color_management_surface_v1": (
        "destroy: set_image_description:ou unset_image_description:",
        "",
    ),
    "wp_color_management_surface_feedback_v1": (
        """destroy: get_preferred:n>wp_image_description_v1
        get_preferred_parametric:n>wp_image_description_v1""",
        "preferred_changed:u",
    ),
    "wp_image_description_creator_params_v1": (
        f"""create:n>wp_image_description_v1 set_tf_named:u set_tf_power:u set_primaries_named:u
        set_primaries:{_POINTS} set_luminances:uuu set_mastering_display_primaries:{_POINTS}
        set_mastering_luminance:uu set_max_cll:u set_max_fall:u""",
        "",
    ),
    "wp_image_description_v1": (
        "destroy: get_information:n>wp_image_description_info_v1",
        "failed:us ready:u",
    ),
    "wp_image_description_info_v1": (
        "",
        f"""done: icc_file:hu primaries:{_POINTS} primaries_named:u tf_power:u tf_named:u
        luminances:uuu target_primaries:{_POINTS} target_luminance:uu target_max_cll:u
        target_max_fall:u""",
    ),
}
