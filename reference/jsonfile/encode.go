package jsonfile

import (
	"encoding/json"
	"errors"
	"reflect"
	"slices"
	"strconv"

	"example.com/stalemate/reference/internal/schema"
	"example.com/stalemate/reference/internal/tree"
)

// MarshalJSON writes a problem so that it is read back bit for bit.
func (p Problem) MarshalJSON() ([]byte, error) {
	if p.leftOut {
		return []byte("null"), nil
	}
	return schema.Marshal(p.Problem)
}

// Encode returns a struct as encoding/json writes it, with a line for each key.
// So it is for the parts of the values that spread names, such as "schedule.ages".
func Encode[T any](file T, spread ...string) ([]byte, error) {
	problem, key := leaveOutProblem(reflect.ValueOf(&file).Elem())
	compact, err := json.Marshal(file)
	if inner, ok := errors.AsType[*json.MarshalerError](err); ok {
		err = inner.Err
	}
	if err != nil {
		return nil, err
	}
	l := layout{spread: spread, hole: "." + key}
	err = tree.Scan(compact, func(s *tree.Scanner) error { return l.value(s, "", "\n") })
	if l.out = append(l.out, '\n'); err != nil || problem == nil {
		return l.out, err
	}
	return schema.Embed(l.out[:l.holeAt], problem.Problem, l.out[l.holeAt+len("null"):])
}

// leaveOutProblem marks a struct's problem, if it has one. Otherwise encoding/json
// would hold several copies of its text, which can be hundreds of megabytes.
func leaveOutProblem(file reflect.Value) (problem *Problem, key string) {
	for field, value := range file.Fields() {
		if field.Type == reflect.TypeFor[Problem]() {
			problem, _ = reflect.TypeAssert[*Problem](value.Addr())
			problem.leftOut = true
			return problem, field.Tag.Get("json")
		}
	}
	return nil, ""
}

// A layout copies JSON, and adds nothing but white space.
type layout struct {
	spread []string
	out    []byte
	hole   string // the place of a value that was left out
	holeAt int    // where out has it
}

func (l *layout) value(s *tree.Scanner, place, newline string) (err error) {
	if place == l.hole {
		l.holeAt = len(l.out)
	}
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
