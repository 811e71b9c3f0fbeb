#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "sbc/config/kind.hpp"

// What is made from the description of the keys.
namespace varco::sbc::config {

const Shape& document_shape();

std::string json_schema();
std::string key_tables();  // in Markdown

// The objects that take a key of this name, as a message names them.
std::vector<std::string> homes_of_key(std::string_view name);

}  // namespace varco::sbc::config
