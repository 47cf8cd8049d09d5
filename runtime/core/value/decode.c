#include "runtime/core/value/decode.h"

#define HAS(length, byte) ((byte) < (length) ? -1 : 0)
#define FORM(n)                                                                                   \
  {                                                                                               \
    {0,         0,         HAS(n, 0), HAS(n, 1), HAS(n, 2),  HAS(n, 3),  HAS(n, 4),  HAS(n, 5),   \
     HAS(n, 6), HAS(n, 7), HAS(n, 8), HAS(n, 9), HAS(n, 10), HAS(n, 11), HAS(n, 12), HAS(n, 13)}, \
    {                                                                                             \
      JQ_STRING, n                                                                                \
    }                                                                                             \
  }

const jq_short_string_form jq_short_string_forms[] = {FORM(0),  FORM(1),  FORM(2),  FORM(3),  FORM(4),
                                                      FORM(5),  FORM(6),  FORM(7),  FORM(8),  FORM(9),
                                                      FORM(10), FORM(11), FORM(12), FORM(13), FORM(14)};

jq_value jq_node_value(uint64_t head, jq_node node) { return jq_decode_node(jq_block(jq_make(head, 0)), node); }

jq_value jq_view_key(jq_value view, uint32_t position) {
  return jq_key_string(jq_view_backing(view), jq_view_children(view)[2 * (size_t)position]);
}
