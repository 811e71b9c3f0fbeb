#pragma once

#include <memory>

#include "media-relay/stream_processor.hpp"

namespace varco::media {

// The ProcessorFactory of this build: a transcoder or a fax gateway, or null for what it cannot convert.
std::unique_ptr<StreamProcessor> make_processor(const Bridge& bridge);

bool has_g729();

}  // namespace varco::media
