// Package text decodes text, parses its numbers and places errors in it.
package text

import (
	"bytes"
	"errors"
	"fmt"
	"iter"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Decode returns text as UTF-8, with no byte-order mark and with "\n" ending
// its lines. It leaves data unchanged, but may return a part of it.
func Decode(data []byte) ([]byte, error) {
	if from := encodingOf(data); from != nil {
		var err error
		if data, err = from.NewDecoder().Bytes(data); err != nil {
			return nil, fmt.Errorf("its text cannot be decoded: %w", err)
		}
	}
	data = bytes.TrimLeft(data, "\ufeff")
	data = bytes.TrimSuffix(data, []byte("\x1a")) // the end-of-file mark of DOS
	if bytes.IndexByte(data, 0) >= 0 {
		return nil, errors.New("it is neither text nor a binary format that can be read here")
	}
	if bytes.IndexByte(data, '\r') >= 0 {
		// Python's csv module doubles the CR on Windows.
		for _, end := range []string{"\r\r\n", "\r\n", "\r"} {
			data = bytes.ReplaceAll(data, []byte(end), []byte("\n"))
		}
	}
	return data, nil
}

// encodingOf returns nil for UTF-8.
func encodingOf(data []byte) encoding.Encoding {
	begins := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	switch {
	case begins("\xff\xfe\x00\x00"), begins("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case begins("\xff\xfe"), begins("\xfe\xff"):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case len(data) >= 2 && data[0] != 0 && data[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case len(data) >= 2 && data[0] == 0 && data[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case !utf8.Valid(data) && !begins("\ufeff"):
		// Digits are the same in every code page, so a wrong guess garbles only words.
		return charmap.Windows1252
	}
	return nil
}

// Lines yields each line of decoded text that is not blank, trimmed of spaces,
// with its number from 1.
func Lines(data []byte) iter.Seq2[int, []byte] {
	return func(yield func(int, []byte) bool) {
		number := 0
		for line := range bytes.Lines(data) {
			number++
			if line = bytes.TrimSpace(line); len(line) > 0 && !yield(number, line) {
				return
			}
		}
	}
}

// AppendFields appends the words of a line to fields, up to a total of most.
func AppendFields(fields [][]byte, line []byte, most int) [][]byte {
	for field := range bytes.FieldsSeq(line) {
		if len(fields) == most {
			break
		}
		fields = append(fields, field)
	}
	return fields
}
