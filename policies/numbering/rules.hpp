#pragma once

#include "policies/decision.hpp"

// The clauses that numbering, routing and screening cite. Those of the formats are in formats.hpp.
namespace varco::policies::clause {

inline constexpr Rule routing_number{"ST 769 6.1.1"};
inline constexpr Rule origin_id{"ST 769 6.1.6"};
inline constexpr Rule routing_block{"ST 769 6.1.7"};
inline constexpr Rule calling_number{"ST 769 6.1.11"};
inline constexpr Rule geographic{"ST 769 6.2.1"};
inline constexpr Rule mobile{"ST 769 6.2.2"};
inline constexpr Rule nomadic{"ST 769 6.2.3"};
inline constexpr Rule non_geographic{"ST 769 6.2.4"};
inline constexpr Rule from_abroad{"ST 769 6.2.5"};
inline constexpr Rule carrier{"ST 769 6.3"};
inline constexpr Rule same_district{"ST 769 6.3.1"};
inline constexpr Rule vpn{"ST 769 6.4"};
inline constexpr Rule line_rental{"ST 769 6.5"};
inline constexpr Rule emergency{"ST 769 6.6.1"};
inline constexpr Rule emergency_urn{"ST 769 6.6.3.1"};
inline constexpr Rule uri_form{"ST 769 7.3.1"};
inline constexpr Rule number_form{"ST 769 7.3.2"};
inline constexpr Rule transit{"ST 769 6"};
inline constexpr Rule bad_uri{"ST 769 A.1.1"};
inline constexpr Rule bad_number{"ST 769 A.1.2"};
inline constexpr Rule wrong_network{"ST 769 A.2.1"};
inline constexpr Rule mismatch{"ST 769 A.2.2"};
inline constexpr Rule loop{"RFC 3261 21.4.20"};
inline constexpr Rule routes{"routes"};  // the configuration decides, not a specification
inline constexpr Rule spoofing{"AGCOM 106/25/CONS"};

}  // namespace varco::policies::clause
