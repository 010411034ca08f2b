/** musl answers to glibc's name too. */
export const LIBC = process.platform === "darwin" ? "libSystem.B.dylib" : "libc.so.6";
