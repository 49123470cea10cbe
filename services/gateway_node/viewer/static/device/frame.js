// Reads a frame of samples. The gateway's feed.py describes it.

export function readFrame(buffer) {
  const headerBytes = new DataView(buffer).getUint32(0, true);
  const header = JSON.parse(new TextDecoder().decode(new Uint8Array(buffer, 4, headerBytes)));
  let offset = 4 + headerBytes;

  function takeRows(ArrayType) {
    return Array.from({ length: header.channelCount }, () => {
      const row = new ArrayType(buffer, offset, header.sampleCount);
      offset += row.byteLength;
      return row;
    });
  }

  return {
    ...header,
    eegUv: takeRows(Float32Array),
    truthUv: takeRows(Float32Array),
    flags: takeRows(Uint8Array),
  };
}
