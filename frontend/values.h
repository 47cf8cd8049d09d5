// Conveniences for using the runtime's values from C++.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "runtime/core/json/writer.h"
#include "runtime/core/program/error.h"
#include "runtime/core/value/object.h"
#include "runtime/core/value/string.h"

namespace jqj::frontend {

inline jq_value string_value(std::string_view text) { return jq_string_repaired(text.data(), text.size()); }

inline std::string text_of(jq_value string) {
  const jq_text text = jq_string_text(&string);
  return {text.bytes, text.length};
}

// The strings among the elements of `array`.
inline std::vector<std::string> texts_in(jq_value array) {
  std::vector<std::string> texts;
  for (uint32_t i = 0; i < jq_size(array); i++) {
    const jq_value element = jq_array_get(array, i);
    if (jq_is(element, JQ_STRING)) texts.push_back(text_of(element));
    jq_release(element);
  }
  return texts;
}

inline std::string json_of(jq_value value) {
  jq_buffer buffer{};
  jq_write_compact(&buffer, value);
  std::string text(buffer.bytes, buffer.length);
  jq_buffer_free(&buffer);
  return text;
}

// Consumes `object` and `value`.
inline jq_value with_member(jq_value object, std::string_view name, jq_value value) {
  const jq_value key = string_value(name);
  object = jq_object_set(object, key, value);
  jq_release(key);
  return object;
}

// The value at `name`, or jq_absent().
inline jq_value member(jq_value object, std::string_view name) {
  const jq_value key = string_value(name);
  const jq_value value = jq_object_get_or(object, key, jq_absent());
  jq_release(key);
  return value;
}

template <typename Texts>
jq_value string_array(const Texts& texts) {
  jq_value array = jq_empty_array();
  for (const auto& text : texts) array = jq_array_push(array, string_value(text));
  return array;
}

// Ends the failure in progress, whose error is a string.
inline std::string take_error_message() {
  const jq_value error = jq_take_error();
  std::string message = text_of(error);
  jq_release(error);
  return message;
}

}  // namespace jqj::frontend
