// The sample programs, rewritten into each form of executable that courses build.

import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { op, wordBytes } from "../support/mips.ts";
import { run } from "./support.ts";

const GARBAGE = 0xdeadbeef;
/** From the number of a call in Nachos 3.4, or our own, to its number in 4.1. */
const NUMBER_IN_4_1 = { 5: 6, 6: 7, 7: 8, 8: 10, 9: 11, 10: 12, 200: 5, 201: 9, 211: 13 };

const sample = (name) => readFileSync(new URL(`../../programs/${name}.noff`, import.meta.url));
const wordsOf = (bytes) => [...new Int32Array(Uint8Array.from(bytes).buffer)];
const segment = (address, offset, size) => (size > 0 ? [address, offset, size] : [GARBAGE, GARBAGE, 0]);

/** The first half of the data becomes the read-only segment, and the stubs get the numbers of 4.1. */
function as41(noff) {
  const [magic, , , codeSize, dataAt, , dataSize, zeroedAt, , zeroedSize] = wordsOf(noff.subarray(0, 40));
  const code = wordsOf(noff.subarray(40, 40 + codeSize)).map((word, at, words) => {
    const number = words[at + 1] === op.syscall ? NUMBER_IN_4_1[word & 0xffff] : undefined;
    return number === undefined ? word : op.addiu(2, 0, number);
  });
  const readOnlySize = dataSize >> 1;
  const header = [
    segment(0, 52, codeSize),
    segment(dataAt + readOnlySize, 52 + codeSize + readOnlySize, dataSize - readOnlySize),
    segment(dataAt, 52 + codeSize, readOnlySize),
    segment(zeroedAt, GARBAGE, zeroedSize),
  ];
  return Buffer.concat([wordBytes([magic, header, code]), noff.subarray(40 + codeSize)]);
}

function swapped(noff) {
  const copy = Buffer.from(noff);
  copy.subarray(0, noff.readUInt32LE(8)).swap32();
  return copy;
}

const FORMS = [
  ["3.4", (noff) => noff],
  ["4.1", as41],
  ["byte-swapped 3.4", swapped],
  ["byte-swapped 4.1", (noff) => swapped(as41(noff))],
];

function checksumOfProduct() {
  let checksum = 0;
  for (let cell = 0; cell < 400; cell++) {
    const [i, j] = [Math.floor(cell / 20), cell % 20];
    checksum *= 31;
    for (let k = 0; k < 20; k++) checksum += (i + 2 * k) * (3 * k - j);
    checksum >>>= 0;
  }
  return checksum % 1_000_000;
}

test.each(FORMS)("matmult computes its product as a %s executable", (_, form) => {
  expect(run({ main: form(sample("matmult")) })).toMatchObject({ status: checksumOfProduct(), reports: [] });
});

test.each(FORMS)("the shell runs programs that work on files as %s executables", (_, form) => {
  const files = Object.fromEntries(["cp", "rm", "cat"].map((name) => [name, form(sample(`shell/${name}`))]));
  const input = "echo some words > a\ncp a b\nrm a\ncat b a\n";
  const { output, reports } = run({ main: form(sample("shell/sh")), ...files }, { input });
  expect(output).toMatch(/some words\ncat: a: no such file/i);
  expect(reports).toEqual([]);
});
