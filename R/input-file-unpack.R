# Unpacks a compressed file, within the limit of its size.

packing_marks <- list(
  gzip = as.raw(c(0x1f, 0x8b)), xz = as.raw(c(0xfd, 0x37, 0x7a, 0x58, 0x5a, 0)),
  zip = as.raw(c(0x50, 0x4b, 3, 4)), xls = as.raw(c(0xd0, 0xcf, 0x11, 0xe0))
)

# "gzip", "bzip2", "xz", "zip", "xlsx", "xls" or "text".
file_kind <- function(path) {
  start <- file_bytes(path, 10)
  if (identical(start[-4], charToRaw("BZh1AY&SY"))) return("bzip2")
  begins <- vapply(packing_marks, function(mark) identical(start[seq_along(mark)], mark), NA)
  kind <- c(names(which(begins)), "text")[1]
  if (kind != "zip") return(kind)
  if (any(matches(zip_members(path)$Name, "^(xl/|\\[Content_Types|mimetype$)"))) "xlsx" else "zip"
}

zip_members <- function(path) {
  members <- reading(utils::unzip(path, list = TRUE), "Download or save it again.")
  members[!grepl("/$|^__MACOSX/|[.]DS_Store$", members$Name, useBytes = TRUE), ]
}

# Writes the content of `path` to `to`.
unpack_file <- function(path, kind, to) {
  hint <- "It is compressed, and seems to be damaged or cut short. Download it again."
  member <- if (kind == "zip") only_member(path)
  source <- reading(if (kind == "zip") unz(path, member$Name, "rb") else gzfile(path, "rb"), hint)
  on.exit(close(source))
  target <- reading(file(to, "wb"), "Check that `tempdir()` has free space.")
  on.exit(close(target), add = TRUE)
  size <- 0
  repeat {
    bytes <- tryCatch(readBin(source, "raw", 2^22), condition = function(condition) NULL)
    if (length(bytes) == 0) break
    size <- size + length(bytes)
    check_size(size, most_file_bytes, "bytes or more when unpacked")
    writeBin(bytes, target)
  }
  whole <- if (kind == "zip") size == member$Length else has_proper_end(path, kind, size)
  if (is.null(bytes) || !whole) {
    stop_tailrisk("file", "The compressed `file` cannot be unpacked.", hint)
  }
  if (size == 0) stop_tailrisk("empty", "The compressed `file` is empty.")
}

only_member <- function(path) {
  members <- zip_members(path)
  if (nrow(members) != 1) {
    stop_tailrisk(
      "file", sprintf("`file` is a zip archive of %s.", count_of(nrow(members), "file")),
      "Unpack it, and give the path of one."
    )
  }
  members
}

# R reads a stream that was cut short without a word.
has_proper_end <- function(path, kind, size) {
  end <- utils::tail(file_bytes(path, file.size(path)), 12)
  bits <- function(bytes) paste(as.integer(rev(rawToBits(rev(as.raw(bytes))))), collapse = "")
  length(end) == 12 && switch(kind,
    # The size of the last of its members.
    gzip = sum(as.integer(end[9:12]) * 256^(0:3)) <= size,
    bzip2 = grepl(bits(c(0x17, 0x72, 0x45, 0x38, 0x50, 0x90)), bits(end), fixed = TRUE),
    xz = identical(end[11:12], charToRaw("YZ"))
  )
}
