"""What a report gives its browser to draw, read without one."""

import base64
import json
import re

import numpy as np


def choices(html):
    """For each row of buttons, the figures under each label."""
    found = re.findall(r'data-widget="choice"><script[^>]*>(.*?)</script>', html)
    return [dict(json.loads(text)["options"]) for text in found]


def decoded(values):
    if isinstance(values, dict):
        values = np.frombuffer(base64.b64decode(values["bdata"]), values["dtype"])
    return np.array(values, float)
