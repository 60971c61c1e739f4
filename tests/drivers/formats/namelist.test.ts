import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { fortranLogical, fortranNumber, parseAssignment, parseNamelist } from "../../../drivers/formats/namelist.js";
import { readTextFile } from "../../../drivers/common/files/text-file.js";
import { workFolder } from "../../support/command.js";

const read = (text) =>
  Object.fromEntries(parseNamelist(text, "f").assignments.map(({ name, values }) => [name, values]));

describe("namelists", () => {
  test.each([
    "&G A=1, B=2,3 /",
    " &g\n a = 1,\n b = 2 3,\n &end",
    "$G A=1 B=2,3 $END",
    "$G\tA\t=\t1,B=2,3$",
    "&G A=1/ &H B=2,3/ &EMPTY/",
    "&G A=1, ; B=9 / isn't read\n B=2, ! nor this\n 3, :nor this\n# nor this\n&END",
    "R&D's run, for $5\n&G A=1 / and a remark\n! &H B=9 /\n$Id: deck $\n&H\nB\n=\n2,\n3,,,\n/",
    "&G, A=1,, B(1:2)=2,3 &",
  ])("%j is understood", (text) => {
    expect(read(text)).toEqual({ A: ["1"], B: ["2", "3"] });
  });

  test("repeat counts, null values, subscripts and quotations", () => {
    expect(read("&G A=2*-9.9,,1 B=,2*,.T. C='a/b; it''s', \"x\" D= /")).toEqual({
      A: ["-9.9", "-9.9", undefined, "1"],
      B: [undefined, undefined, undefined, ".T."],
      C: ["a/b; it's", "x"],
      D: [],
    });
    expect(parseNamelist("\n&G\n\nA( 3 ) = 1 /", "f").assignments).toEqual([
      { name: "A", subscript: 3, values: ["1"], place: "f:4" },
    ]);
  });

  test.each([
    ["A=1", "f: holds no namelist group"],
    ["\n&G A=1", "f:2: the group G is never closed"],
    ["&G A=1\n&H B=1 /", "f:1: the group G is never closed"],
    ["&G\nA 1 /", 'f:2: expected NAME = VALUE, but found "A 1 /"'],
    ["&G A=720/2 /", 'found "/2 /"'],
    ["&G A='x\n/", "f:1: the quotation 'x is not closed"],
    ["&G A=99999999999*1 /", "A has more values than fit"],
    ["&G A(1:2)=1,2,3 /", "A has more values than fit"],
    ["&G A(0)=1 /", "the subscript of A"],
    ["&G A(1,0)=1 /", "the subscript of A"],
    ["&G A(1:99999999999)=9999999999*1 /", "A has more values than fit"],
    ["&G A=$FRAD, /", "A = $FRAD is a shell variable"],
    ["&G A=‘x’ /", "needs straight quotes"],
    ["&G A=0*1 /", "repeat count of 0"],
  ])("%j is refused", (text, message) => {
    expect(() => read(text)).toThrow(message);
  });

  test("an override is one assignment, in which a path needs no quotes", () => {
    expect(parseAssignment("msspath=runs/a", "here").values).toEqual(["runs/a"]);
    for (const text of ["", "A", "A=", "=1", "A=1 B=2"])
      expect(() => parseAssignment(text, "here")).toThrow(/NAME=VALUE/);
  });

  test("numbers and logicals are Fortran's", () => {
    expect(["360.", "+.5", "1.D-4", "2e3", "1.5+2", "007"].map(fortranNumber)).toEqual([360, 0.5, 1e-4, 2000, 150, 7]);
    for (const text of ["", ".", "0x10", "1e", "NaN", "Infinity", "6h"]) expect(fortranNumber(text)).toBeUndefined();
    for (const text of ["T", ".t.", ".TRUE.", "True", ".T"]) expect(fortranLogical(text)).toBe(true);
    for (const text of ["f", ".F.", ".False.", "0"]) expect(fortranLogical(text)).toBe(false);
    expect(fortranLogical("TIMAX")).toBeUndefined();
  });
});

describe("text files", () => {
  const text = "! été\n&G /\n";
  const readBytes = (bytes) => {
    const path = join(workFolder(), "file");
    writeFileSync(path, bytes);
    return readTextFile(path, 100);
  };

  test.each([
    ["UTF-8 with a mark", Buffer.from(`\ufeff${text}`)],
    ["CRLF", Buffer.from(text.replaceAll("\n", "\r\n"))],
    ["CR", Buffer.from(text.replaceAll("\n", "\r"))],
    ["Latin-1", Buffer.from(text, "latin1")],
    ["UTF-16LE", Buffer.from(`\ufeff${text}`, "utf16le")],
    ["UTF-16BE", Buffer.from(`\ufeff${text}`, "utf16le").swap16()],
    ["UTF-16LE without a mark", Buffer.from(text, "utf16le")],
    ["UTF-16BE without a mark", Buffer.from(text, "utf16le").swap16()],
  ])("%s is decoded", (_, bytes) => {
    expect(readBytes(bytes)).toBe(text);
  });

  test("binary and oversized files are refused", () => {
    expect(() => readBytes(Buffer.from([0, 0, 0, 4]))).toThrow(/is not text/);
    expect(() => readBytes("x".repeat(101))).toThrow(/too large/);
  });
});
