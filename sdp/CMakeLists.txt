varco_room(varco_sdp)
