package tree

import (
	"bytes"

	"example.com/stalemate/reference/internal/limits"
	"example.com/stalemate/reference/internal/text"
)

// A tally counts values as they are skipped, so that too many are refused
// before any is stored.
type tally struct {
	longest  int // the most numbers that a list may hold, with the lists inside it
	nodeSize int // the bytes that anything but a number in a flat list will fill

	bytes int
}

// Skip consumes any value, and returns its text. It leaves numbers unchecked.
func (s *Scanner) Skip() ([]byte, error) {
	const sliceSize = 24
	s.Peek()
	from := s.at
	_, err := s.skip(&tally{longest: limits.Ages, nodeSize: sliceSize})
	return s.data[from:s.at], err
}

// flat returns the inside of the list that is next, and how many items it has,
// if they can only be numbers.
func (s *Scanner) flat() (inside []byte, count int, ok bool) {
	inside = s.data[s.at+1:]
	end := bytes.IndexAny(inside, `[]{}"tfn`)
	if end < 0 || inside[end] != ']' {
		return nil, 0, false
	}
	if inside = inside[:end]; len(bytes.Trim(inside, " \t\r\n")) > 0 {
		count = bytes.Count(inside, []byte(",")) + 1
	}
	return inside, count, true
}

func (s *Scanner) skip(t *tally) (numbers int, err error) {
	switch s.Peek() {
	case '{':
		err = s.Keys(func(string, int) error {
			_, err := s.skip(t)
			return err
		})
	case '[':
		numbers, err = s.skipList(t)
	case '"':
		_, err = s.Quoted()
	case '-', '0', '1', '2', '3', '4', '5', '6', '7', '8', '9':
		s.at += len(s.Word())
	default:
		if word := s.Word(); string(word) == "true" || string(word) == "false" || string(word) == "null" {
			s.at += len(word)
		} else {
			_, err = s.Number()
		}
	}
	switch t.bytes += t.nodeSize; {
	case err != nil:
	case numbers > t.longest:
		err = text.Errorf(s.line, "a list is too large: the limit is %d entries", t.longest)
	case t.bytes > limits.Stored:
		err = limits.ErrStored
	}
	return numbers, err
}

func (s *Scanner) skipList(t *tally) (numbers int, err error) {
	if inside, count, ok := s.flat(); ok {
		s.at, s.line = s.at+len(inside)+len("[]"), s.line+bytes.Count(inside, []byte("\n"))
		t.bytes += 8 * count
		return count, nil
	}
	err = s.Items(func() error {
		inner, err := s.skip(t)
		numbers += inner
		return err
	})
	return numbers, err
}

// Reserve counts the items of the list that is next, without consuming it. It
// refuses them if, at so many bytes each, the file would fill too much memory.
func (s *Scanner) Reserve(size int) (int, error) {
	_, count, ok := s.flat()
	if ahead := *s; !ok {
		if err := ahead.Items(func() error {
			count++
			_, err := ahead.Skip()
			return err
		}); err != nil {
			return 0, err
		}
	}
	if s.stored += count * size; s.stored > limits.Stored {
		return 0, limits.ErrStored
	}
	return count, nil
}
