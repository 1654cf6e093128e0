"""Guesses what a feature of a floor plan is from the English words in its properties."""

import enum
import functools
import re

from landmark_cover.maps.formats.features import FILE_KEY, TABLE_KEY

from .feature_filters import NO, Tags


class Role(enum.Enum):
    """The value of each role is the nouns that name it."""

    IGNORED = 'anno annotation dim dimension text defpoint title border axis grid note legend'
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
    PLAIN = 'hall shop workshop store space zone yard bay aisle lounge atrium vestibule lab porch'


KIND_KEYS = (
    *('indoor', 'barrier', 'category', 'type', 'kind', 'class', 'role', 'feature_type'),
    *('featuretype', 'use', 'usage', 'layer', TABLE_KEY),
)
_ROLES = {word: role for role in Role for word in role.value.split()}
_PLACES = (Role.OPEN, Role.ROOM, Role.BUILDING, Role.PLAIN)
_NEVER_A_MODIFIER = ('wall', 'door', 'furniture', 'furn', 'col', 'glaz', 'glazing')
_LABELS = ('label', 'tag', 'iden', 'note', 'number', 'name')  # as in "wall tags"
_PREPOSITION = re.compile(r'(?<=[a-z])[ _](of|to|for|in|on|at|with|without|between|near)[ _]')
_AND = re.compile(r'[ _]and[ _]|[&+]')
_FLAGS = ('door', 'entrance', 'wall', 'obstacle', 'column', 'room')  # as in door=hinged
_MATERIALS = ('brick', 'concrete', 'glass', 'wood')  # the IMDF units that are walls


def role_of(tags: Tags, is_drawing: bool, is_alone: bool) -> Role:
    """`is_alone` says that the file has one shape, and nothing else."""
    if tags.get('feature_type') == 'unit' and tags.get('category') in _MATERIALS:
        return Role.WALL
    if tags.get('feature_type') == 'opening':
        return Role.DOOR
    # On a part of a floor plan, `building` only says which building that is in.
    is_part = bool(tags.keys() & {'room', 'feature_type'})
    is_indoors = is_part or tags.get('indoor', 'no') not in (*NO, 'yes')
    if tags.get('building', 'no') not in NO and not is_indoors:
        return Role.BUILDING
    file = tags.get(FILE_KEY, '')
    name = re.sub(r'[\W\d_]+$', '', tags.get('name', ''))
    roles = [
        *(_named(tags[key]) for key in KIND_KEYS if key in tags and tags[key] != file),
        *(_ROLES[key] for key in _FLAGS if _is_flag(key, tags.get(key, 'no'))),
        _ROLES.get(name, Role.PLAIN),  # all of it: "Wall 3" is a wall, and "Wall Street" is not
        _of_file(file, is_alone),
    ]
    unknown = (Role.PLAIN,) if is_drawing else (Role.PLAIN, Role.IGNORED)
    role = next((role for role in roles if role not in unknown), Role.PLAIN)
    return _of_block(tags['block'], role) if is_drawing and 'block' in tags else role


def is_window(tags: Tags) -> bool:
    """Whether it is a wall only in that it is glazing."""
    kind = kind_of(tags)
    return bool(re.search('window|glaz', kind)) and 'wall' not in kind


def has_unknown_noun(tags: Tags) -> bool:
    """Whether the word that gave its role may only qualify another, as in "table tennis"."""
    last = re.search(r' ([a-z]{4,}?)s?$', kind_of(tags))
    return last is not None and last[1] not in _ROLES


def is_floor_layer(tags: Tags) -> bool:
    """Whether a closed line on this layer of a drawing is the edge of the floor."""
    return bool(re.search(r'(^|[\W_])(floor|flor|slab)s?$', tags.get('layer', '')))


def _is_flag(key: str, value: str) -> bool:
    """A `column` of 3 or a `wall` of brick describes some other thing."""
    return value not in NO if key in ('door', 'entrance', 'room') else value in ('yes', 'true', '1')


@functools.lru_cache(1024)
def _named(text: str) -> Role:
    """The role of the main noun, which in English is the last: an "entrance hall" is a hall.

    Layers are also named the other way round, as in "Walls_kitchen", so a place that follows a
    plural, or a noun such as "wall", only says where that is.
    """
    text = re.split(r'\$\d+\$|\|', text)[-1]  # CAD puts the name of a linked drawing first
    if len(parts := _AND.split(text)) > 1 and Role.WALL in map(_named, parts):
        return Role.WALL  # in "Walls and doors", the doors are then found by their shape
    words = re.findall('[a-z]+', _PREPOSITION.split(text)[0])
    role, is_final = None, False
    for word in words:
        noun = word if word in _ROLES else word.removesuffix('s')
        found = Role.IGNORED if role and noun in _LABELS else _ROLES.get(noun)
        if role is Role.IGNORED and not re.search(r'(border|grid|axis) wall', text):
            break
        if found and not (is_final and found in _PLACES):
            role = found
            is_final = found not in _PLACES and (noun != word or noun in _NEVER_A_MODIFIER)
    return role or Role.PLAIN


def _of_file(name: str, is_alone: bool) -> Role:
    """A file's name may say what its features are (walls.shp), or only where (office.shp)."""
    role, words = _named(name), re.findall('[a-z]+', name)
    if is_alone:
        return role if role is Role.WALL else Role.PLAIN  # the size of a wall is checked later
    nouns = [word for word in words if _ROLES.get(word.removesuffix('s')) is role]
    names_them = any(word.endswith('s') or word == words[-1] != 'office' for word in nouns)
    return role if names_them or role in (Role.BUILDING, Role.WALL) else Role.PLAIN


def _of_block(name: str, role_of_layer: Role) -> Role:
    """A block called "Door 900" is a door on a wall layer too."""
    role = _named(name)
    if role is Role.DOOR and role_of_layer in (Role.PLAIN, Role.WALL):
        return role
    return role if role is Role.IGNORED and role_of_layer is Role.PLAIN else role_of_layer


def kind_of(tags: Tags) -> str:
    """A selection that picks this feature and its like, or '' if it has no properties."""
    keys = (*KIND_KEYS, 'building', 'name', *tags)
    key = next((key for key in keys if key in tags), None)
    return f'{key}={tags[key]}' if key else ''
