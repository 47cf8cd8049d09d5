#include "runtime/input/io/formats.h"

#include "runtime/input/io/decompressor.h"

// Log shippers do compress a file twice, but an archive can also be made to contain itself.
enum { MOST_LAYERS = 4, TAR_MAGIC_OFFSET = 257, SKIPPABLE_HEADER = 8 };

typedef enum format_role { ARCHIVE, SKIPPABLE, MARK, JSON_MARK, JSON_START, REFUSED } format_role;

typedef struct format {
  jq_text magic;  // `?` stands for any byte.
  format_role role;
  const char* name;
  jq_stream* (*decode)(jq_stream* inner);
  const char* remedy;
} format;

#define MAGIC(bytes) {bytes, sizeof(bytes) - 1}

#define ZSTD {MAGIC("\x28\xB5\x2F\xFD"), ARCHIVE, "zstd", jq_decode_zstd, "zstd -dc"}
#define LZ4 {MAGIC("\x04\x22\x4D\x18"), ARCHIVE, "lz4", jq_decode_lz4, "lz4 -dc"}

// The first that matches counts.
static const format formats[] = {
    {MAGIC("\x1F\x8B"), ARCHIVE, "gzip", jq_decode_gzip, "gzip -dc"},
    ZSTD,
    {MAGIC("?\x2A\x4D\x18"), SKIPPABLE},
    {MAGIC("BZh?1AY&SY"), ARCHIVE, "bzip2", jq_decode_bzip2, "bzip2 -dc"},
    {MAGIC("BZh?\x17\x72\x45\x38\x50\x90"), ARCHIVE, "bzip2", jq_decode_bzip2, "bzip2 -dc"},
    {MAGIC("\xFD\x37zXZ\0"), ARCHIVE, "xz", jq_decode_xz, "xz -dc"},
    LZ4,
    {MAGIC("\xEF\xBB\xBF"), JSON_MARK},
    {MAGIC("\xFF\xFE\0\0"), REFUSED, "UTF-32", NULL, "iconv -f UTF-32 -t UTF-8"},
    {MAGIC("\0\0\xFE\xFF"), REFUSED, "UTF-32", NULL, "iconv -f UTF-32 -t UTF-8"},
    {MAGIC("\xFF\xFE"), MARK, "UTF-16", jq_decode_utf16_little},
    {MAGIC("\xFE\xFF"), MARK, "UTF-16", jq_decode_utf16_big},
    {MAGIC("{\0\0\0"), REFUSED, "UTF-32", NULL, "iconv -f UTF-32LE -t UTF-8"},
    {MAGIC("[\0\0\0"), REFUSED, "UTF-32", NULL, "iconv -f UTF-32LE -t UTF-8"},
    {MAGIC("{\0?\0"), JSON_START, "UTF-16", jq_decode_utf16_little},
    {MAGIC("[\0?\0"), JSON_START, "UTF-16", jq_decode_utf16_little},
    {MAGIC("\0{\0"), JSON_START, "UTF-16", jq_decode_utf16_big},
    {MAGIC("\0[\0"), JSON_START, "UTF-16", jq_decode_utf16_big},
    {MAGIC("\x5D\0\0"), REFUSED, "lzma", NULL, "xz -dc"},
    {MAGIC("\x02\x21\x4C\x18"), REFUSED, "legacy lz4", NULL, "lz4 -dc"},
    {MAGIC("LZIP\x01"), REFUSED, "lzip", NULL, "lzip -dc"},
    {MAGIC("\x89LZO\0"), REFUSED, "lzop", NULL, "lzop -dc"},
    {MAGIC("\x1F\x9D"), REFUSED, "compress (.Z)", NULL, "gzip -dc"},
    {MAGIC("\xFF\x06\0\0sNaPpY"), REFUSED, "snappy", NULL, "snzip -dc"},
    {MAGIC("PK\x03\x04"), REFUSED, "zip", NULL, "unzip -p"},
    {MAGIC("PK\x05\x06"), REFUSED, "zip", NULL, "unzip -p"},
    {MAGIC("7z\xBC\xAF\x27\x1C"), REFUSED, "7z", NULL, "7z x -so"},
    {MAGIC("Rar!\x1A\x07"), REFUSED, "rar", NULL, "unrar p"},
};

static const format zstd = ZSTD, lz4 = LZ4;
static const format tar = {MAGIC("ustar"), REFUSED, "tar", NULL, "tar -xOf"};

// Whether `start` agrees with the magic for as far as both go.
static bool agrees(jq_text start, jq_text magic) {
  for (size_t i = 0; i < start.length && i < magic.length; i++) {
    if (magic.bytes[i] != '?' && magic.bytes[i] != start.bytes[i]) return false;
  }
  return true;
}

// A tar file starts with a name, padded with NULs.
static bool is_tar(jq_text start) {
  return start.length >= TAR_MAGIC_OFFSET + tar.magic.length && start.bytes[TAR_MAGIC_OFFSET - 1] == '\0' &&
         memcmp(start.bytes + TAR_MAGIC_OFFSET, tar.magic.bytes, tar.magic.length) == 0;
}

// The format that the stream has, or that it may yet turn out to have, or NULL.
static const format* recognise(const jq_decoding* decoding) {
  jq_text start = jq_stream_window(decoding->stream);
  // A whole line is text, and whoever typed it is waiting for the answer.
  bool may_grow = !decoding->stream->has_ended && !memchr(start.bytes, '\n', start.length);
  for (const format* known = formats; known < formats + sizeof formats / sizeof *formats; known++) {
    if ((known->role == JSON_MARK || known->role == JSON_START) && !decoding->is_json) continue;
    if ((may_grow || start.length >= known->magic.length) && agrees(start, known->magic)) return known;
  }
  return is_tar(start) ? &tar : NULL;
}

static void adopt(jq_decoding* decoding, const format* found) {
  jq_stream* stream = decoding->stream;
  decoding->is_skipping = found->role == SKIPPABLE;
  if (decoding->is_skipping) return;
  decoding->is_settled = true;
  if (found->role == REFUSED || (found->role == ARCHIVE && decoding->layers == MOST_LAYERS)) {
    stream->window_start = stream->window.length;
    stream->has_ended = true;
    stream->problem =
        (jq_problem){JQ_UNSUPPORTED, 0, found->decode ? "repeatedly compressed" : found->name, found->remedy};
    return;
  }
  if (found->role == MARK || found->role == JSON_MARK) stream->window_start += found->magic.length;
  if (!found->decode) return;
  decoding->stream = found->decode(stream);
  // Only the outermost layer has threads, which bounds their memory.
  if (found->decode == jq_decode_xz && decoding->layers == 0) jq_allow_xz_threads(decoding->stream, &decoding->threads);
  decoding->layers++;
  if (found->role != ARCHIVE) return;
  decoding->compression = found->name;
  decoding->is_settled = false;
}

// Drops the skippable frames and the padding in the window. Returns whether it then holds the start of something else.
static bool drop_skippable_frames(jq_decoding* decoding) {
  for (;;) {
    jq_text window = jq_stream_window(decoding->stream);
    if (decoding->left_to_skip > 0 && window.length > 0) {
      size_t count = decoding->left_to_skip < window.length ? decoding->left_to_skip : window.length;
      decoding->stream->window_start += count;
      decoding->left_to_skip -= count;
    } else if (window.length > 0 && *window.bytes == '\0') {
      decoding->stream->window_start++;
    } else if (window.length >= SKIPPABLE_HEADER && jq_may_start_skippable_frame(window)) {
      uint32_t size;
      memcpy(&size, window.bytes + SKIPPABLE_HEADER - sizeof size, sizeof size);
      decoding->left_to_skip = (uint64_t)SKIPPABLE_HEADER + size;
    } else {
      return window.length >= SKIPPABLE_HEADER;
    }
  }
}

// zstd and lz4 have the same skippable frames, so the first other frame decides. Returns NULL if that is yet to come.
static const format* recognise_after_skipping(jq_decoding* decoding) {
  jq_stream* stream = decoding->stream;
  if (!drop_skippable_frames(decoding) && !stream->has_ended) return NULL;
  if (decoding->left_to_skip > 0 && !stream->problem.kind)
    stream->problem = (jq_problem){JQ_DAMAGED, 0, zstd.name, "it ends too soon"};
  jq_text start = jq_stream_window(stream);
  return start.length >= lz4.magic.length && agrees(start, lz4.magic) ? &lz4 : &zstd;
}

bool jq_settle_decoding(jq_decoding* decoding) {
  while (!decoding->is_settled) {
    bool is_skipping = decoding->is_skipping;
    const format* found = is_skipping ? recognise_after_skipping(decoding) : recognise(decoding);
    if (!found && !is_skipping) {
      decoding->is_settled = true;
    } else if (found && (is_skipping || jq_stream_window(decoding->stream).length >= found->magic.length)) {
      adopt(decoding, found);
    } else if (jq_stream_fill(decoding->stream) == JQ_WOULD_BLOCK) {
      return false;
    }
  }
  return true;
}
