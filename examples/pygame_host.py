"""A pygame host: python examples/pygame_host.py [SCREENSHOT.png]

Hold the space bar to turn the lights down, and watch the eye adapt.
"""

import sys

import moderngl
import pygame
from chart import HEIGHT, WIDTH, chart_nits

import hdrplay


def main(screenshot: str | None = None) -> None:
    pygame.display.init()
    pygame.display.gl_set_attribute(pygame.GL_CONTEXT_MAJOR_VERSION, 3)
    pygame.display.gl_set_attribute(pygame.GL_CONTEXT_MINOR_VERSION, 3)
    pygame.display.gl_set_attribute(pygame.GL_CONTEXT_PROFILE_MASK, pygame.GL_CONTEXT_PROFILE_CORE)
    pygame.display.gl_set_attribute(pygame.GL_CONTEXT_FORWARD_COMPATIBLE_FLAG, True)
    size = WIDTH, HEIGHT
    pygame.display.set_mode(size, pygame.OPENGL | pygame.DOUBLEBUF)
    ctx = moderngl.create_context()
    lit, dimmed = (ctx.texture(size, 3, gain * chart_nits(), dtype="f4") for gain in (1, 0.01))
    clock = pygame.time.Clock()

    with hdrplay.ToneMapper(ctx, nits_per_unit=1.0) as mapper:
        while not any(event.type == pygame.QUIT for event in pygame.event.get()):
            texture = dimmed if pygame.key.get_pressed()[pygame.K_SPACE] else lit
            mapper.render(texture, ctx.screen, dt=clock.tick(60) / 1000)
            pygame.display.set_caption(f"Adapted to {mapper.adapted_nits():.3g} cd/m²")
            if screenshot:
                pygame.image.save(
                    pygame.image.frombytes(ctx.screen.read(), size, "RGB", True), screenshot
                )
                break
            pygame.display.flip()
    pygame.quit()


if __name__ == "__main__":
    main(*sys.argv[1:2])
