import re

from django import template

register = template.Library()


@register.filter
def for_page(message: str) -> str:
    """The readers' messages name command-line flags, where a page has a form instead."""
    return re.sub(r"\((--|`mudline)[^()]*\)", "under “Columns and options”", message)
