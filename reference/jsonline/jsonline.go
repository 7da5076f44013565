// Package jsonline steps through one line of a JSON Lines log, with the scanner behind
// package jsonfile. It is for logs too long to decode: it stores nothing, and tells a
// line that a crash cut short from one that is wrong.
package jsonline

import (
	"encoding/json"
	"errors"
	"fmt"
	"strconv"

	"example.com/stalemate/reference/internal/text"
	"example.com/stalemate/reference/internal/tree"
)

// ErrCutShort says that a line is only the beginning of an object.
var ErrCutShort = errors.New("the line ends in the middle of its object")

// A Scanner reads lines, one after another. The zero value is ready to use. The
// keys and words that it hands out may be parts of the line.
type Scanner struct{ scanner tree.Scanner }

// Line reads a line that holds one object. It calls member for each key, which must
// consume the value. The error is member's, [ErrCutShort], or a fault in the syntax
// with its column.
func (s *Scanner) Line(line []byte, member func(key []byte) error) error {
	s.scanner = tree.OnLine(line)
	err := s.Object(member)
	if err == nil && len(s.scanner.Rest()) > 0 {
		err = s.scanner.Expected("the end of the line, as each object has a line of its own")
	}
	switch {
	case errors.Is(err, tree.ErrEnded):
		return ErrCutShort
	case errors.Is(err, tree.ErrJSON):
		return fmt.Errorf("column %d: %w", len(line)-len(s.scanner.Rest())+1, err)
	}
	return err
}

// Peek returns the first byte of the next value, or 0 at the end of the line.
func (s *Scanner) Peek() byte { return s.scanner.Peek() }

// Object consumes an object. It calls member for each key, which must consume the value.
func (s *Scanner) Object(member func(key []byte) error) error {
	if s.Peek() != '{' {
		return s.scanner.Expected("an object")
	}
	return s.scanner.Members(member)
}

// List consumes a list. It calls item for each value, which item must consume.
func (s *Scanner) List(item func() error) error {
	if s.Peek() != '[' {
		return s.scanner.Expected("a list")
	}
	return s.scanner.Items(item)
}

// Word consumes the text of a number, true, false or null, and leaves its meaning to the caller.
func (s *Scanner) Word() ([]byte, error) {
	word := s.scanner.TakeWord()
	if len(s.scanner.Rest()) == 0 {
		return nil, ErrCutShort
	}
	return word, nil
}

// Skip consumes any value, which may also be a bare NaN or infinity.
func (s *Scanner) Skip() error {
	value, err := s.scanner.Skip()
	if err != nil && s.endsInWord() || err == nil && len(s.scanner.Rest()) == 0 {
		return ErrCutShort
	}
	if err != nil || json.Valid(value) {
		return err
	}
	// The scanner passes over numbers unread, and one may run into the next line of a log.
	if _, err := strconv.ParseFloat(string(value), 64); err != nil {
		return fmt.Errorf("%w: %s is not a value", tree.ErrJSON, text.Quote(value))
	}
	return nil
}

// endsInWord reports whether all that is left is one word, such as the "tr" of true.
func (s *Scanner) endsInWord() bool { return len(s.scanner.Word()) == len(s.scanner.Rest()) }
