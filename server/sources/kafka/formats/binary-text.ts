import { isUtf8 } from 'node:buffer';

const MAX_SCALE = 1000;

/** Bytes that are not printable text, such as a binary UUID, are given in hexadecimal. */
export function textOfBytes(bytes: Buffer): string {
  const text = bytes.toString();
  return isUtf8(bytes) && !/\p{Cc}/u.test(text) ? text : bytes.toString('hex');
}

/** `bytes` are the unscaled number, big-endian and signed. */
export function decimalText(bytes: Buffer, scale: number): string {
  // A Protobuf message gives its own scale, and a damaged one could ask for gigabytes of zeros.
  if (Math.abs(scale) > MAX_SCALE) throw new Error(`a decimal has the scale ${scale}`);
  const unscaled = BigInt.asIntN(bytes.length * 8, BigInt(`0x0${bytes.toString('hex')}`));
  const digits = String(unscaled < 0n ? -unscaled : unscaled).padStart(scale + 1, '0');
  const text = scale > 0 ? `${digits.slice(0, -scale)}.${digits.slice(-scale)}` : digits + '0'.repeat(-scale);
  return unscaled < 0n ? `-${text}` : text;
}

/** Shows a binary message: printable ASCII as it is, and every other byte as `\xHH`. */
export function escapeBytes(bytes: Buffer, maxLength: number): string {
  const escape = (byte: string): string => `\\x${byte.charCodeAt(0).toString(16).padStart(2, '0')}`;
  const text = bytes.toString('latin1', 0, maxLength + 1).replace(/[^ -[\]-~]/g, escape);
  return text.length > maxLength ? `${text.slice(0, maxLength)}…` : text;
}
