package tree

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"

	"example.com/stalemate/reference/internal/limits"
	"example.com/stalemate/reference/internal/text"
)

// ErrJSON marks a fault in the syntax of JSON.
var ErrJSON = errors.New("not valid JSON")

// ErrEnded is an [ErrJSON] in which the text ends too soon.
var ErrEnded = fmt.Errorf("%w", ErrJSON)

// A Scanner steps through JSON. It does what encoding/json cannot do in one
// pass: it keeps lines, shows repeated keys, counts what it is about to store,
// and reads the Infinity and NaN that Python writes.
type Scanner struct {
	data    []byte
	at      int
	line    int
	keyLine int // of the latest key
	depth   int
	strings int
	stored  int // bytes that have been reserved
}

// Scan hands the one value in decoded text to read, which must consume it.
func Scan(data []byte, read func(*Scanner) error) error {
	s := &Scanner{data: data, line: 1}
	if err := read(s); err != nil {
		return err
	}
	if s.Peek(); s.at < len(data) {
		return s.Expected("the end of the file")
	}
	return nil
}

// OnLine returns a scanner of one line, whose errors give no line number.
func OnLine(line []byte) Scanner { return Scanner{data: line} }

// Rest returns all that follows the next white space.
func (s *Scanner) Rest() []byte {
	s.Peek()
	return s.data[s.at:]
}

// Line returns the line of the next value.
func (s *Scanner) Line() int {
	s.Peek()
	return s.line
}

// Peek skips white space and returns the next byte, or 0 at the end.
func (s *Scanner) Peek() byte {
	for ; s.at < len(s.data); s.at++ {
		switch c := s.data[s.at]; c {
		case '\n':
			s.line++
		case ' ', '\t', '\r':
		default:
			return c
		}
	}
	return 0
}

func (s *Scanner) accept(c byte) bool {
	if s.Peek() != c {
		return false
	}
	s.at++
	return true
}

// Expected returns the error for finding something else next.
func (s *Scanner) Expected(what string) error {
	if s.at >= len(s.data) {
		return text.Errorf(s.line, "%w: the file ends where %s should be", ErrEnded, what)
	}
	found, _, _ := bytes.Cut(s.data[s.at:], []byte("\n"))
	hint := ""
	switch {
	case found[0] == '/' || found[0] == '#':
		hint = "; JSON has no comments, but a .yaml file may"
	case bytes.HasPrefix(found, []byte("“")) || found[0] == '\'':
		hint = "; JSON needs straight double quotes"
	case (found[0] == ']' || found[0] == '}') && bytes.HasSuffix(bytes.TrimSpace(s.data[:s.at]), []byte(",")):
		hint = "; remove the comma before it"
	}
	return text.Errorf(s.line, "%w: expected %s, but found %s%s", ErrJSON, what, text.Quote(found), hint)
}

// Word returns the number, true, false or null that is next, without consuming it.
func (s *Scanner) Word() []byte {
	rest := s.Rest()
	for end, c := range rest {
		if endsWord[c] {
			return rest[:end]
		}
	}
	return rest
}

var endsWord = [256]bool{',': true, ']': true, '}': true, ' ': true, '\n': true, '\t': true, '\r': true}

// TakeWord consumes what [Scanner.Word] returns.
func (s *Scanner) TakeWord() []byte {
	word := s.Word()
	s.at += len(word)
	return word
}

// Number consumes a number, which may be infinite or NaN.
func (s *Scanner) Number() (float64, error) {
	word := s.Word()
	value, err := text.Float(word)
	if errors.Is(err, text.ErrRange) {
		return 0, text.Errorf(s.line, "%w", err)
	}
	if err != nil {
		return 0, s.Expected("a value")
	}
	s.at += len(word)
	return value, nil
}

// Quoted consumes the string whose quote is next.
func (s *Scanner) Quoted() (string, error) {
	value, err := s.quoted()
	return string(value), err
}

// quoted copies nothing unless the string has an escape, or is not plain ASCII.
func (s *Scanner) quoted() ([]byte, error) {
	data, end, plain := s.data, s.at+1, true
	for ; end < len(data) && data[end] != '"' && data[end] != '\n'; end++ {
		if c := data[end]; c == '\\' {
			plain = false
			end++
		} else if c < ' ' || c > '~' {
			plain = false
		}
	}
	if end >= len(s.data) {
		return nil, text.Errorf(s.line, "%w: a closing quote is missing", ErrEnded)
	}
	if s.data[end] != '"' {
		return nil, text.Errorf(s.line, "%w: a closing quote is missing", ErrJSON)
	}
	s.strings++
	if s.strings > limits.Strings {
		return nil, limits.ErrStrings
	}
	if end-s.at > limits.Line {
		return nil, text.Errorf(s.line, "a string is longer than the limit of %d bytes", limits.Line)
	}
	value := s.data[s.at+1 : end]
	if !plain {
		var decoded string
		if err := json.Unmarshal(s.data[s.at:end+1], &decoded); err != nil {
			return nil, text.Errorf(s.line, "%w: %w; write a path with / between its parts", ErrJSON, err)
		}
		value = []byte(decoded)
	}
	s.at = end + 1
	return value, nil
}

// Items calls read to consume each item of the list that is next.
func (s *Scanner) Items(read func() error) error { return s.parts(']', read) }

// Keys calls read to consume the value of each key of the object that is next.
func (s *Scanner) Keys(read func(key string, line int) error) error {
	return s.Members(func(key []byte) error { return read(string(key), s.keyLine) })
}

// Members is [Scanner.Keys] without the copy of each key, which would double
// the time taken to scan a log.
func (s *Scanner) Members(read func(key []byte) error) error {
	return s.parts('}', func() error {
		if s.Peek() != '"' {
			return s.Expected("a key in double quotes")
		}
		s.keyLine = s.line
		key, err := s.quoted()
		if err != nil {
			return err
		}
		if !s.accept(':') {
			return s.Expected("a colon")
		}
		return read(key)
	})
}

func (s *Scanner) parts(closing byte, read func() error) error {
	if s.depth++; s.depth > limits.SkippedNesting {
		return text.Errorf(s.line, "%w", limits.ErrNesting)
	}
	s.at++
	for first := true; !s.accept(closing); first = false {
		if !first && !s.accept(',') {
			return s.Expected("a comma or " + string(closing))
		}
		if err := read(); err != nil {
			return err
		}
	}
	s.depth--
	return nil
}
