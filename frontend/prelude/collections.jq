# Membership, entries, searching and reshaping.

def in(container): . as $key | container | has($key);
def inside(whole): . as $part | whole | contains($part);

def with_entries(f): to_entries | map(f) | from_entries;

def _are_strings($other): type == "string" and ($other | type) == "string";

def indices($wanted):
  if type == "array" and ($wanted | type) != "array" then .[[$wanted]]
  elif _are_strings($wanted) then _string_indices($wanted)
  else .[$wanted]
  end;
def index($wanted): if _are_strings($wanted) then _string_index($wanted) else indices($wanted)[0] end;
def rindex($wanted): indices($wanted)[-1:][0];

def flatten: _flatten_to(infinite);
def flatten($depth): if $depth < 0 then error("flatten depth must not be negative") else _flatten_to($depth) end;

def transpose: [range(map(length) | max // 0) as $column | map(.[$column])];
