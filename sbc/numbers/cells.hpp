#pragma once

#include <string>
#include <string_view>
#include <tl/expected.hpp>

#include "policies/numbering/numbers.hpp"
#include "sbc/numbers/row.hpp"

// What one cell of a list means. An error completes "the cell …" and names the damage, if a spreadsheet did it.
namespace varco::sbc {

// The number or prefix that is the key of `list`, in national form.
tl::expected<std::string, std::string> read_number_cell(NumberList list, std::string_view cell);
tl::expected<policies::OpId, std::string> read_op_id_cell(std::string_view cell);
tl::expected<std::string, std::string> read_block_cell(std::string_view cell);
tl::expected<std::string, std::string> read_carrier_cell(std::string_view cell);

}  // namespace varco::sbc
