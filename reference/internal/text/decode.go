// Package text decodes text, parses its numbers and places errors in it.
package text

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"example.com/stalemate/reference/internal/limits"
)

// Decode returns text as UTF-8, with no byte-order mark and with "\n" ending
// its lines. It leaves data unchanged, but may return a part of it.
func Decode(data []byte) ([]byte, error) { return decode(data, false) }

// DecodeInPlace is [Decode] for data that it may overwrite, to spare a copy.
func DecodeInPlace(data []byte) ([]byte, error) { return decode(data, true) }

func decode(data []byte, mayOverwrite bool) ([]byte, error) {
	if HasMoreWords(data, limits.Words) {
		return nil, limits.ErrWords
	}
	if from := encodingOf(data); from != nil {
		var err error
		if data, err = transcode(data, from); err != nil {
			return nil, err
		}
		mayOverwrite = true
	}
	data = bytes.TrimLeft(data, "\ufeff")
	data = bytes.TrimSuffix(data, []byte("\x1a")) // the end-of-file mark of DOS
	if bytes.IndexByte(data, 0) >= 0 {
		return nil, errors.New("it is neither text nor a binary format that can be read here")
	}
	if bytes.IndexByte(data, '\r') >= 0 {
		if !mayOverwrite {
			data = bytes.Clone(data)
		}
		data = withNewlines(data)
	}
	return data, nil
}

// HasMoreWords reports whether text has more than so many words or lines. It is
// one quick pass that spares a reader a slow one.
func HasMoreWords(data []byte, most int) bool {
	if len(data) <= most {
		return false
	}
	var inWord [256]int
	for c := range inWord {
		if !strings.ContainsRune(" \t\r\n,;|", rune(c)) {
			inWord[c] = 1
		}
	}
	words, previous := 0, 0
	for _, c := range data {
		if words, previous = words+inWord[c]&^previous, inWord[c]; words > most {
			return true
		}
	}
	return max(bytes.Count(data, []byte("\n")), bytes.Count(data, []byte("\r"))) > most
}

// transcode measures the result first, since it may be three times as long.
func transcode(data []byte, from encoding.Encoding) ([]byte, error) {
	size, err := io.Copy(io.Discard, io.LimitReader(from.NewDecoder().Reader(bytes.NewReader(data)), limits.Bytes+1))
	if size > limits.Bytes {
		return nil, limits.ErrBytes
	}
	decoded := make([]byte, size)
	if err == nil {
		_, err = io.ReadFull(from.NewDecoder().Reader(bytes.NewReader(data)), decoded)
	}
	if err != nil {
		return nil, fmt.Errorf("its text cannot be decoded: %w", err)
	}
	return decoded, nil
}

// withNewlines overwrites data, so that every line ends in "\n".
func withNewlines(data []byte) []byte {
	out := data[:0]
	for {
		line, rest, found := bytes.Cut(data, []byte("\r"))
		if out = append(out, line...); !found {
			return out
		}
		// Python's csv module doubles the CR on Windows.
		if data, found = bytes.CutPrefix(rest, []byte("\r\n")); !found {
			data = bytes.TrimPrefix(rest, []byte("\n"))
		}
		out = append(out, '\n')
	}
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
