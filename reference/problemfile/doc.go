// Package problemfile reads problems from files, and writes them as JSON.
//
//   - [Read] takes a problem file in JSON or YAML, or a bare matrix or data set.
//   - [Options] override its keys, and hear what was read, skipped or guessed.
//   - [Marshal] and [Parse] write and read a problem that names no other file.
//   - [ReadVector] takes a list of numbers, such as stepsizes.
//   - [ReadText] gives other readers the same decoding and size limit.
//
// Witnesses and certificates are read without this package, by package jsonfile.
// An error names the file, the line where there is one, and the cause. If an
// option is at fault, it names the command's flag for it in place of the file.
// The keys, formats and limits are in docs/files.md.
package problemfile
