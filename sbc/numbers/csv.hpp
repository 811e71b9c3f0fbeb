#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace varco::sbc {

// Splits one record (RFC 4180) into `cells`, without quotes and without white space at their ends. False if the record
// ends inside quotes, so that the next line belongs to it.
bool split_cells(std::string_view record, char delimiter, std::vector<std::string>& cells);

// Text from a file, made safe and short enough for a message.
std::string quoted_cell(std::string_view cell);

}  // namespace varco::sbc
