# Turns one command's --help into a subsection of the manual page. CLI11 starts an option's description in column 31,
# on the next line if the option is too long.
function roff(text) {
  gsub(/\\/, "\\e", text)
  gsub(/^ +| +$/, "", text)
  gsub(/--/, "\\-\\-", text)
  sub(/^-/, "\\-", text)
  return "\\&" text
}

NR == 1 { summary = $0 }
/^Usage: / { print ".SS " roff(substr($0, 8)); print roff(summary) "." }
/^  -h,/ { next }
/^  [^ ]/ {
  width = (length($0) > 30 && substr($0, 30, 1) == " " && substr($0, 31) ~ /[a-z]/) ? 30 : length($0)
  term = substr($0, 1, width)
  required = sub(/ REQUIRED/, "", term)
  sub(/,/, ", ", term)
  sub(/TEXT:/, "", term)
  sub(/UINT/, "N", term)
  print ".TP\n\\fB" roff(term) "\\fR" (required ? " (required)" : "")
  if (width < length($0)) print roff(substr($0, 31))
}
/^   +[^ ]/ { print roff($0) }
