/** As much of the decoders' packages as `codecs.ts` uses. They bring no types for it. */

interface CornerstoneReader {
  getEncodedBuffer(size: number): Uint8Array;
  decode(): void;
  getDecodedBuffer(): Uint8Array;
  delete(): void;
}

type CornerstoneCodec = (options: object) => Promise<Record<string, new () => CornerstoneReader>>;

interface DcmjsCodecs {
  memory: WebAssembly.Memory;
  _initialize(): void;
  CreateCodecsContext(): number;
  ReleaseCodecsContext(context: number): void;
  CreateDecoderParameters(): number;
  SetBitsAllocated(context: number, bits: number): void;
  SetEncodedBufferSize(context: number, size: number): void;
  GetEncodedBuffer(context: number): number;
  DecodeJpeg(context: number, parameters: number): void;
  GetDecodedBuffer(context: number): number;
  GetDecodedBufferSize(context: number): number;
}
