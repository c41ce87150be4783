# Unpacks a compressed file, within the limit of its size and with its checksums.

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
  names <- zip_members(path)$Name
  if (any(grepl("^(xl/|\\[Content_Types|mimetype$)", names, useBytes = TRUE))) "xlsx" else "zip"
}

zip_members <- function(path) {
  members <- reading(utils::unzip(path, list = TRUE), "Download or save it again.")
  members[!grepl("/$|^__MACOSX/|[.]DS_Store$", members$Name, useBytes = TRUE), ]
}

stop_damaged <- function() {
  stop_tailrisk(
    "file", "`file` is compressed, and is damaged or cut short.", "Download or save it again."
  )
}

# All that the connection gives. The call to `open` it is evaluated here, as that may fail too.
unpacked_bytes <- function(open, most) {
  damaged <- function(condition) if (is_time_limit(condition)) stop(condition) else stop_damaged()
  intact <- function(expr) tryCatch(expr, error = damaged, warning = damaged)
  source <- intact(open)
  on.exit(close(source))
  chunks <- list(raw())
  while (length(chunk <- intact(readBin(source, "raw", 2^22))) > 0) {
    chunks <- c(chunks, list(chunk))
    check_size(sum(lengths(chunks)), most, "bytes or more when unpacked")
  }
  unlist(chunks)
}

# Writes the content of `path` to `to`.
unpack_file <- function(path, kind, to) {
  member <- if (kind == "zip") only_member(path)
  bytes <- if (kind == "zip") zip_member(path, member) else stream_bytes(path, kind, to)
  if (length(bytes) == 0) stop_tailrisk("empty", "The compressed `file` is empty.")
  reading(writeBin(bytes, to), "Check that `tempdir()` has free space.")
}

pack_into <- function(path, packer, bytes, ...) {
  target <- reading(packer(path, "ab", ...), "Check that `tempdir()` has free space.")
  on.exit(close(target))
  writeBin(bytes, target)
}

# R may stop at a damaged stream without a word. So a second stream is put after it in a `copy`,
# which R reaches only if the first is whole.
stream_bytes <- function(path, kind, copy) {
  mark <- charToRaw("the end of the file")
  packer <- list(gzip = gzfile, bzip2 = bzfile, xz = xzfile)[[kind]]
  file.copy(path, copy, copy.mode = FALSE)
  pack_into(copy, packer, mark)
  bytes <- unpacked_bytes(packer(copy, "rb"), most_file_bytes + length(mark))
  if (!identical(utils::tail(bytes, length(mark)), mark)) stop_damaged()
  readBin(bytes, "raw", length(bytes) - length(mark))
}

# R does not compare a member with the CRC-32 in its entry of the archive's directory, but it writes
# that checksum near the end of a gzip file.
zip_member <- function(path, name, most = most_file_bytes) {
  bytes <- unpacked_bytes(unz(path, name, "rb"), most)
  packed <- tempfile()
  on.exit(unlink(packed))
  pack_into(packed, gzfile, bytes, compression = 0)
  checksum <- utils::tail(file_bytes(packed), 8)[1:4]
  archive <- file_bytes(path)
  entries <- grepRaw(as.raw(c(0x50, 0x4b, 1, 2)), archive, fixed = TRUE, all = TRUE)
  if (!any(vapply(entries, function(at) all(archive[at + 16:19] == checksum), NA))) stop_damaged()
  bytes
}

only_member <- function(path) {
  members <- zip_members(path)
  if (nrow(members) != 1) {
    stop_tailrisk(
      "file", sprintf("`file` is a zip archive of %s.", count_of(nrow(members), "file")),
      "Unpack it, and give the path of one."
    )
  }
  members$Name
}
