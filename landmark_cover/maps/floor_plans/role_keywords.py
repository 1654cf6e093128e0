"""The automatic reading of a floor plan: what each feature is, by the words in its properties."""

from __future__ import annotations

import enum
import functools
import re

from .feature_filters import NO, Tags


class Role(enum.Enum):
    """Each has the words that name it. Where several fit, the first wins."""

    REMARK = 'anno annotation dim dimension text defpoint title border axis grid'
    DOOR = 'door doorway opening entrance gate'
    WALL = 'wall partition fence hedge window glaz glazing drywall'
    OBSTACLE = (
        'obstacle obstruction column col pillar fixture furniture furn shelf shelve shelving rack '
        'desk table counter machine equipment shaft void hole opentobelow structure'
    )
    OPEN = 'outline boundary level corridor walkway hallway lobby foyer ramp area unenclosedarea'
    ROOM = (
        'room unit office classroom conferenceroom restroom toilet bathroom bedroom kitchen '
        'storage stair stairway staircase elevator lift'
    )
    BUILDING = 'building'
    PLAIN = ''


KIND_KEYS = (
    *('indoor', 'barrier', 'category', 'type', 'kind', 'class', 'role', 'feature_type'),
    *('featuretype', 'use', 'usage', 'layer'),
)
_ROLES = {word: role for role in Role for word in role.value.split()}
_FLAGS = ('door', 'entrance', 'wall', 'obstacle', 'column', 'room')  # as in door=hinged
_MATERIALS = ('brick', 'concrete', 'glass', 'wood')  # the IMDF units that are walls


def role_of(tags: Tags, is_drawing: bool) -> Role:
    if tags.get('feature_type') == 'unit' and tags.get('category') in _MATERIALS:
        return Role.WALL
    # On a part of a floor plan, `building` only says which building that is in.
    is_indoors = tags.get('indoor', 'no') not in (*NO, 'yes') or tags.keys() & {
        'room',
        'feature_type',
    }
    if tags.get('building', 'no') not in NO and not is_indoors:
        return Role.BUILDING
    name = re.sub(r'[\W\d_]+$', '', tags.get('name', ''))
    roles = [
        *(_named(tags[key]) for key in KIND_KEYS if key in tags),
        *(_ROLES[key] for key in _FLAGS if _is_flag(key, tags.get(key, 'no'))),
        _ROLES.get(name, Role.PLAIN),  # all of it: "Wall 3" is a wall, and "Wall Street" is not
    ]
    unknown = (Role.PLAIN,) if is_drawing else (Role.PLAIN, Role.REMARK)
    return next((role for role in roles if role not in unknown), Role.PLAIN)


def _is_flag(key: str, value: str) -> bool:
    """A `column` of 3 or a `wall` of brick describes some other thing."""
    return value not in NO if key in ('door', 'entrance', 'room') else value in ('yes', 'true', '1')


@functools.lru_cache(1024)
def _named(text: str) -> Role:
    found = {_ROLES.get(word.removesuffix('s')) for word in re.findall('[a-z]+', text)}
    return next((role for role in Role if role in found), Role.PLAIN)


def kind_of(tags: Tags) -> str:
    """A selection that picks this feature and its like, or '' if it has no properties."""
    key = next((key for key in (*KIND_KEYS, 'building', 'name', *tags) if key in tags), None)
    return f'{key}={tags[key]}' if key else ''
