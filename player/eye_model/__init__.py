"""The eye model: local adaptation, acuity, glare, night vision and adaptation over time."""
