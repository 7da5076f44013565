// Package unpack reads files, decompresses them and decodes their binary numbers,
// all within the limits.
package unpack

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
	_, err = buffer.ReadFrom(io.LimitReader(file, limits.Bytes+1))
	if buffer.Len() > limits.Bytes {
		return nil, limits.ErrBytes
	}
	return buffer.Bytes(), err
}

// Inflate returns all of a compressed stream, which open must start twice: it is
// measured first, so that one longer than limit is refused without being stored.
func Inflate(open func() (io.ReadCloser, error), limit int) ([]byte, error) {
	size, err := drain(io.Discard, open, limit)
	if err != nil {
		return nil, err
	}
	data := bytes.NewBuffer(make([]byte, 0, size+bytes.MinRead))
	_, err = drain(data, open, limit)
	return data.Bytes(), err
}

func drain(to io.Writer, open func() (io.ReadCloser, error), limit int) (size int64, err error) {
	stream, err := open()
	if err == nil {
		defer func() { _ = stream.Close() }()
		size, err = io.Copy(to, io.LimitReader(stream, int64(limit)+1))
	}
	switch {
	case err != nil:
		return 0, fmt.Errorf("its compressed data is damaged or cut short: %w", err)
	case size > int64(limit):
		return 0, limits.ErrInflated
	}
	return size, nil
}
