# Membership, entries, searching and reshaping.

def in(container): . as $key | container | has($key);
def inside(whole): . as $part | whole | contains($part);

# As `[to_entries[] | f] | from_entries`, but the usual entry is only taken apart, so the compiler need not build it.
def _entries:
  if _is_iterable then range(length) as $position | {key: _key_at($position), value: _child_at($position)}
  else to_entries | empty
  end;
def with_entries(f):
  reduce (_entries | f) as $entry ({};
    (try $entry.key catch null) as $key |
    if ($key | _has_kind("")) and $entry.value != null then _add_member($key; $entry.value) else _add_entry($entry) end)
  as $sum | $sum | if _has_kind([]) then from_entries end;

def _are_strings($other): _has_kind("") and _has_kind($other);

def indices($wanted):
  if _has_kind([]) and (_has_kind($wanted) | not) then .[[$wanted]]
  elif _are_strings($wanted) then _string_indices($wanted)
  else .[$wanted]
  end;
def _strindices($wanted):
  if _are_strings($wanted) then _string_indices($wanted) else error("_strindices requires string inputs") end;
def index($wanted): if _are_strings($wanted) then _string_index($wanted) else indices($wanted)[0] end;
def rindex($wanted): indices($wanted)[-1:][0];

def flatten: _flatten_to(infinite);
def flatten($depth): if $depth < 0 then error("flatten depth must not be negative") else _flatten_to($depth) end;

def _nwise($size): recurse(select(length > $size) | .[$size:]) | if length > $size then .[:$size] end;
def _nwise(source; $size): source | _nwise($size);

def _column($position): map(.[$position]);
def transpose: [_column(range(_greatest_length))];
