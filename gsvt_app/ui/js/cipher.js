// The stream cipher ChaCha20 (RFC 8439). Browsers offer their own ciphers only to pages served over
// HTTPS or from localhost, and a classroom's server is usually neither.
const CONSTANTS = [0x61707865, 0x3320646e, 0x79622d32, 0x6b206574];
const BLOCK_BYTES = 64, DOUBLE_ROUNDS = 10;

const rotated = (word, bits) => (word << bits) | (word >>> (32 - bits));

function quarterRound(x, a, b, c, d) {
  x[d] = rotated(x[d] ^ (x[a] += x[b]), 16);
  x[b] = rotated(x[b] ^ (x[c] += x[d]), 12);
  x[d] = rotated(x[d] ^ (x[a] += x[b]), 8);
  x[b] = rotated(x[b] ^ (x[c] += x[d]), 7);
}

// Eight random words. Each key encrypts one file only, so the nonce can stay zero.
export const newKey = () => [...crypto.getRandomValues(new Int32Array(8))];

// Encrypts or decrypts a buffer, in place.
export function applyCipher(buffer, key) {
  const bytes = new Uint8Array(buffer), state = Int32Array.of(...CONSTANTS, ...key, 0, 0, 0, 0);
  const block = new Int32Array(16), stream = new Uint8Array(block.buffer);
  for (let start = 0; start < bytes.length; start += BLOCK_BYTES, state[12]++) {
    block.set(state);
    for (let round = 0; round < DOUBLE_ROUNDS; round++) {
      for (let i = 0; i < 4; i++) quarterRound(block, i, 4 + i, 8 + i, 12 + i);
      for (let i = 0; i < 4; i++) quarterRound(block, i, 4 + ((i + 1) & 3), 8 + ((i + 2) & 3), 12 + ((i + 3) & 3));
    }
    for (let i = 0; i < 16; i++) block[i] += state[i];
    const count = Math.min(BLOCK_BYTES, bytes.length - start);
    for (let i = 0; i < count; i++) bytes[start + i] ^= stream[i];
  }
  return buffer;
}
