// Package text is where files enter the program: it reads them within the size
// limit, decompresses and decodes them, and parses their numbers.
package text

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"example.com/stalemate/reference/internal/limits"
)

// ReadFile returns the bytes of a file or pipe, decompressed if it is gzipped.
// Its errors do not repeat the path.
func ReadFile(path string) ([]byte, error) {
	data, err := readLimited(path)
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, pathError.Err
	}
	if err != nil || !bytes.HasPrefix(data, []byte("\x1f\x8b")) {
		return data, err
	}
	return Inflate(func() (io.ReadCloser, error) { return gzip.NewReader(bytes.NewReader(data)) }, limits.Bytes)
}

func readLimited(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	info, err := file.Stat()
	switch {
	case err != nil:
		return nil, err
	case info.IsDir():
		return nil, errors.New("it is a directory, not a file")
	case info.Size() > limits.Bytes:
		return nil, limits.ErrBytes
	}
	buffer := bytes.NewBuffer(make([]byte, 0, info.Size()+bytes.MinRead))
	if _, err := buffer.ReadFrom(io.LimitReader(file, limits.Bytes+1)); err != nil {
		return nil, err
	}
	if buffer.Len() > limits.Bytes {
		return nil, limits.ErrBytes
	}
	return buffer.Bytes(), nil
}

// A stream longer than this is measured before any more of it is kept.
const keptUnmeasured = 8 << 20

// Inflate returns all of a compressed stream, which open may be asked to start
// twice. A stream longer than limit is refused without being stored.
func Inflate(open func() (io.ReadCloser, error), limit int) ([]byte, error) {
	stream, err := open()
	if err != nil {
		return nil, damaged(err)
	}
	defer func() { _ = stream.Close() }()
	limited := io.LimitReader(stream, int64(limit)+1)
	head, err := io.ReadAll(io.LimitReader(limited, keptUnmeasured))
	if err != nil {
		return nil, damaged(err)
	}
	rest, err := io.Copy(io.Discard, limited)
	switch {
	case err != nil:
		return nil, damaged(err)
	case len(head)+int(rest) > limit:
		return nil, limits.ErrInflated
	case rest == 0:
		return head, nil
	}
	again, err := open()
	if err != nil {
		return nil, damaged(err)
	}
	defer func() { _ = again.Close() }()
	data := make([]byte, len(head)+int(rest))
	if _, err := io.ReadFull(again, data); err != nil {
		return nil, damaged(err)
	}
	return data, nil
}

func damaged(err error) error {
	return fmt.Errorf("its compressed data is damaged or cut short: %w", err)
}
