# Generators, selection, recursion and paths.

def error(message): message | error;

def select(condition): if condition then . else empty end;
def values: select(. != null);
def nulls: select(. == null);
def booleans: select(. == true or . == false);
def numbers: select(_has_kind(0));
def strings: select(_has_kind(""));
def arrays: select(_has_kind([]));
def objects: select(_has_kind({}));
def iterables: select(_is_iterable);
def scalars: select(_is_iterable | not);

def map(f): [.[] | f];
def map_values(f): .[] |= f;
def add(f): [f] | add;

def while(condition; step): def again: if condition then ., (step | again) else empty end; again;
def until(condition; step): def again: if condition then . else step | again end; again;
def repeat(f): def again: f, again; again;

def recurse: recurse(.[]?);
def recurse(f): def descend: ., (f | descend); descend;
def recurse(f; condition): recurse(f | select(condition));

def range($upto): range(0; $upto);
def range($from; $upto):
  ($upto | _range_bound) as $upto | $from | _range_bound | while(_less_doubles($upto) or _unordered($upto); . + 1);
def range($from; $upto; $by):
  $from | while(if $by > 0 then . < $upto else $by < 0 and . > $upto end; . + $by);
def _unordered($other): $other | _equal_doubles($other) | not;

def first: .[0];
def last: .[-1];
def nth($position): .[$position];
def last(f): reduce f as $output (null; $output);
def nth($position; f):
  if $position < 0 then error("nth doesn't support negative indices")
  else first(foreach f as $output ($position + 1; . - 1; select(. <= 0) | $output)) end;

def limit($count; f):
  if $count > 0 then label $enough | foreach f as $output ($count; . - 1; $output, (select(. <= 0) | break $enough))
  elif $count == 0 then empty
  else f end;

def skip($count; f):
  if $count > 0 then foreach f as $output ($count; . - 1; select(. < 0) | $output)
  elif $count == 0 then f
  else error("skip doesn't support negative count") end;

def any(f; condition): first((f | select(condition) | true), false);
def all(f; condition): first((f | select(condition | not) | false), true);
def any(condition): any(.[]; condition);
def all(condition): all(.[]; condition);
def any: any(.);
def all: all(.);
def isempty(f): all(f; false);

def _ever(condition): first((select(condition) | true), false);
def IN(candidates): _ever(candidates == .);
def IN(source; candidates): _ever(source == candidates);

# Each row becomes an object of one member. Their sum is built in place, and no array holds them.
def INDEX(rows; key): {} + add(rows | {(key | tostring): .});
def INDEX(key): INDEX(.[]; key);
def JOIN($index; rows; key): rows | [., $index[key]];
def JOIN($index; rows; key; combine): JOIN($index; rows; key) | combine;
def JOIN($index; key): [JOIN($index; .[]; key)];

# The combinations are numbered, so each is built at once and none needs recursion.
def combinations: if length == 0 then [] else _combination(range(_combination_count)) end;
def combinations(count): [range(count) as $_ | .] | combinations;

def walk(f):
  def visit: if _has_kind({}) then .[] |= visit elif _has_kind([]) then [.[] | visit] end | f;
  visit;

def paths: path(.[]? | ..);
def paths(condition): path(.. | select(condition)) | select(length > 0);
def del(f): delpaths([path(f)]);
def pick(f): . as $source | reduce path(f) as $path (null; _copy_path($source; $path));

def tostream:
  def events($path):
    if _is_iterable and length > 0 then
      keys_unsorted as $keys | ($keys[] as $key | .[$key] | events($path + [$key])), [$path + [$keys[-1]]]
    else [$path, .] end;
  events([]);

# The state is the value being built, under the key that jq's errors show, and whether the last event completed it.
def fromstream(events):
  foreach events as $event ([null, false];
    . as [$value, $complete] | (if $complete then null else $value end) |
    if ($event | length) == 2 then $event[0] as $path | [setpath(["x"] + $path; $event[1]), ($path | length) == 0]
    else [., ($event[0] | length) == 1] end;
    select(.[1]) | .[0].x);

def truncate_stream(events):
  . as $depth | null | events | select((.[0] | length) > $depth) | .[0] |= .[$depth:];
