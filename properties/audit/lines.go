package audit

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const longestLine = 256 << 20

var errTooLong = fmt.Errorf("it is longer than the limit of %d bytes", longestLine)

// A lineReader looks at each byte once. A bufio.Scanner searches the whole line
// again after each read, and a pipe or gzip gives little at a time.
type lineReader struct {
	text *bufio.Reader
	long []byte
}

// next returns a line, which the next call overwrites. The last comes with an error.
func (r *lineReader) next() ([]byte, error) {
	line, err := r.text.ReadSlice('\n')
	if !errors.Is(err, bufio.ErrBufferFull) {
		return trimLine(line), err
	}
	r.long = append(r.long[:0], line...)
	for errors.Is(err, bufio.ErrBufferFull) {
		line, err = r.text.ReadSlice('\n')
		if len(r.long)+len(line) > longestLine {
			return nil, errTooLong
		}
		if len(r.long)+len(line) > cap(r.long) { // append grows by a quarter, and so copies five times as much
			r.long = append(make([]byte, 0, min(2*(len(r.long)+len(line)), longestLine)), r.long...)
		}
		r.long = append(r.long, line...)
	}
	return trimLine(r.long), err
}

// trimLine also drops the byte-order marks of files that were joined, the zeros
// that a crash can leave at the end of a file, and the end-of-file mark of DOS.
func trimLine(line []byte) []byte {
	return bytes.TrimRight(bytes.TrimSpace(bytes.TrimPrefix(line, []byte("\ufeff"))), "\x00\x1a")
}

// decoded undoes gzip and UTF-16 as it goes, since a history may not fit in memory as text.
func decoded(r io.Reader) (io.Reader, error) {
	buffered := bufio.NewReader(r)
	head, err := buffered.Peek(2)
	if err == nil && string(head) == "\x1f\x8b" {
		var inflated io.Reader
		if inflated, err = gzip.NewReader(buffered); err != nil {
			return nil, badLine(0, "its compressed data is damaged: %v", err)
		}
		buffered = bufio.NewReader(inflated)
		head, err = buffered.Peek(2)
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	switch string(head) {
	case "\xff\xfe", "{\x00":
		return transform.NewReader(buffered, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder()), nil
	case "\xfe\xff", "\x00{":
		return transform.NewReader(buffered, unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewDecoder()), nil
	}
	return buffered, nil
}
