#pragma once

#include <string>
#include <vector>

#include "sbc/api/control.hpp"
#include "sbc/records/record_writer.hpp"

namespace varco::sbc::api {

// What is wrong at present, a sentence each, for `varco status` and the dashboard.
std::vector<std::string> problems_of(const Control& control, const RecordStatus& records);

}  // namespace varco::sbc::api
