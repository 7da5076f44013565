package jsonfile

import (
	"encoding/json"
	"errors"
	"slices"
	"strconv"

	"example.com/stalemate/reference/internal/schema"
	"example.com/stalemate/reference/internal/tree"
)

// MarshalJSON writes a problem so that it is read back bit for bit.
func (p Problem) MarshalJSON() ([]byte, error) { return schema.Marshal(p.Problem) }

// Encode returns a struct as encoding/json writes it, with a line for each key.
// So it is for the parts of the values that spread names, such as "schedule.ages".
func Encode[T any](file T, spread ...string) ([]byte, error) {
	compact, err := json.Marshal(file)
	if inner, ok := errors.AsType[*json.MarshalerError](err); ok {
		err = inner.Err
	}
	if err != nil {
		return nil, err
	}
	l := layout{spread: spread}
	err = tree.Scan(compact, func(s *tree.Scanner) error { return l.value(s, "", "\n") })
	return append(l.out, '\n'), err
}

// A layout copies JSON, and adds nothing but white space.
type layout struct {
	spread []string
	out    []byte
}

func (l *layout) value(s *tree.Scanner, place, newline string) (err error) {
	opening := s.Peek()
	if place != "" && !slices.Contains(l.spread, place[1:]) || opening != '{' && opening != '[' {
		value, err := s.Skip()
		l.out = append(l.out, value...)
		return err
	}
	l.out = append(l.out, opening)
	indented, separator, closing := newline+"  ", "", "]"
	part := func(label, place string) error {
		l.out, separator = append(l.out, separator+indented+label...), ","
		return l.value(s, place, indented)
	}
	if opening == '{' {
		closing, err = "}", s.Keys(func(key string, _ int) error { return part(strconv.Quote(key)+": ", place+"."+key) })
	} else {
		err = s.Items(func() error { return part("", place+"[]") })
	}
	l.out = append(l.out, newline+closing...)
	return err
}
