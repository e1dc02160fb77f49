/**
 * An upper bound on what compressed bytes inflate to, read from their headers. Only `node:zlib` can cap its
 * own output; the other libraries would allocate whatever a few hostile bytes ask for.
 * Each function throws a RangeError where the headers run past the end.
 */

/** A raw snappy block begins with its inflated size. */
export function snappyBound(block: Buffer): number {
  let size = 0;
  for (let at = 0; at < 5; at++) {
    const byte = block.readUInt8(at);
    size += (byte & 0x7f) * 2 ** (7 * at);
    if (byte < 0x80) break;
  }
  return size;
}

/** Both formats are a run of frames, and share one kind that is to be skipped. */
function sumFrames(data: Buffer, magic: number, frame: (at: number) => [size: number, end: number]): number {
  let total = 0;
  for (let at = 0; at < data.length; ) {
    const found = data.readUInt32LE(at);
    if (found >>> 4 === 0x184d2a5) {
      at += 8 + data.readUInt32LE(at + 4);
    } else if (found === magic) {
      const [size, end] = frame(at + 4);
      total += size;
      at = end;
    } else {
      throw new RangeError("not a frame");
    }
  }
  return total;
}

export function lz4Bound(data: Buffer): number {
  return sumFrames(data, 0x184d2204, (start) => {
    const flags = data.readUInt8(start);
    const blockMaximum = 1 << (8 + 2 * ((data.readUInt8(start + 1) >> 4) & 7));
    let at = start + 3 + (flags & 0x08 ? 8 : 0) + (flags & 0x01 ? 4 : 0);
    let size = 0;
    for (let header = data.readUInt32LE(at); header !== 0; header = data.readUInt32LE(at)) {
      const length = header & 0x7fffffff;
      const stored = header !== length;
      size += stored ? length : Math.min(blockMaximum, 255 * length);
      at += 4 + length + (flags & 0x10 ? 4 : 0);
    }
    return [size, at + 4 + (flags & 0x04 ? 4 : 0)];
  });
}

export function zstdBound(data: Buffer): number {
  const RLE = 1;
  const COMPRESSED = 2;
  return sumFrames(data, 0xfd2fb528, (start) => {
    const flags = data.readUInt8(start);
    const singleSegment = (flags >> 5) & 1;
    const dictionaryBytes = (1 << (flags & 3)) >> 1;
    const sizeBytes = flags >> 6 === 0 ? singleSegment : 1 << (flags >> 6);
    let at = start + 1 + (1 - singleSegment) + dictionaryBytes + sizeBytes;
    let size = 0;
    for (let last = false; !last; ) {
      const header = data.readUIntLE(at, 3);
      const type = (header >> 1) & 3;
      size += type === COMPRESSED ? 128 * 1024 : header >> 3;
      at += 3 + (type === RLE ? 1 : header >> 3);
      last = (header & 1) === 1;
    }
    return [size, at + (flags & 0x04 ? 4 : 0)];
  });
}
