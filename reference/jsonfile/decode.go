// Package jsonfile reads and writes self-contained JSON files, such as witnesses
// and certificates, by the tags of a struct. It opens no other file and knows no
// other format, so that a checker need not trust package problemfile.
package jsonfile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"

	"example.com/stalemate/reference"
	"example.com/stalemate/reference/internal/schema"
	"example.com/stalemate/reference/internal/text"
	"example.com/stalemate/reference/internal/tree"
)

// Problem is the type of a field that holds a problem, with the keys of docs/files.md.
type Problem struct {
	*reference.Problem
	leftOut bool            // for Encode to fill in
	reading *schema.Reading // set by Decode
}

// Notes says, in sentences, what [Decode] made of a problem that is not in the
// form that [Encode] writes, such as which column of a table held the targets.
func (p Problem) Notes() []string {
	if p.reading == nil {
		return nil
	}
	return slices.Concat(p.reading.Targets, p.reading.Notes)
}

// Decode reads a JSON object into a struct, without the liberties that
// encoding/json takes. It ignores unknown keys, but refuses a repeated key, a key
// in the wrong case, a missing key that has neither omitempty nor omitzero, a
// null number and a number that is not finite. An error calls the file what.
//
// A field may be a bool, an integer, a float64, a string, a [Problem], or a
// slice, array, struct or pointer of these.
func Decode[T any](what string, data []byte) (file T, err error) {
	if data, err = text.Decode(data); err != nil {
		return file, err
	}
	if len(bytes.TrimSpace(data)) == 0 {
		return file, errors.New("the file is empty")
	}
	err = tree.Scan(data, func(s *tree.Scanner) error { return decode(s, reflect.ValueOf(&file).Elem()) })
	if f, ok := errors.AsType[*fault](err); ok {
		err = text.Errorf(f.line, "%s %s", cmp.Or(strings.TrimPrefix(f.place, "."), what), f.cause)
	}
	return file, err
}

// A fault is a value that is not what its field must be.
type fault struct {
	line         int
	place, cause string
}

func (f *fault) Error() string { return f.place + " " + f.cause }

// at puts a place in front of that of a fault.
func at(place string, err error) error {
	if f, ok := errors.AsType[*fault](err); ok {
		f.place = place + f.place
	}
	return err
}

func mustBe(s *tree.Scanner, kind string) error {
	line := s.Line()
	found, err := s.Skip()
	switch {
	case err != nil:
		return err
	case found[0] == '[':
		found = []byte("a list")
	case found[0] == '{':
		found = []byte("an object")
	}
	return &fault{line: line, cause: fmt.Sprintf("is %.40s, but it must be %s", found, kind)}
}

func decode(s *tree.Scanner, v reflect.Value) (err error) {
	switch kind := v.Kind(); {
	case v.CanInt(), kind == reflect.Float64:
		return decodeNumber(s, v)
	case (kind == reflect.Pointer || kind == reflect.Slice) && isNull(s):
		_, err = s.Skip()
	case kind == reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		return decode(s, v.Elem())
	case kind == reflect.Slice, kind == reflect.Array:
		return decodeList(s, v)
	case kind == reflect.Struct:
		return decodeObject(s, v)
	case kind == reflect.String:
		if s.Peek() != '"' {
			return mustBe(s, "a string")
		}
		value, err := s.Quoted()
		v.SetString(value)
		return err
	case kind == reflect.Bool:
		word := string(s.Word())
		if word != "true" && word != "false" {
			return mustBe(s, "true or false")
		}
		v.SetBool(word == "true")
		_, err = s.Skip()
	default:
		err = fmt.Errorf("a field of type %s cannot be read", v.Type())
	}
	return err
}

func isNull(s *tree.Scanner) bool { return string(s.Word()) == "null" }

// decodeNumber takes 2.0 for a whole number.
func decodeNumber(s *tree.Scanner, v reflect.Value) error {
	before := *s
	x, err := s.Number()
	switch {
	case v.CanInt() && (err != nil || x != math.Trunc(x) || math.Abs(x) > math.MaxInt32 || v.OverflowInt(int64(x))):
		return mustBe(&before, "a whole number, less than 2^31 in size")
	case v.CanInt():
		v.SetInt(int64(x))
	case err != nil || math.IsNaN(x) || math.IsInf(x, 0):
		return mustBe(&before, "a finite number")
	default:
		v.SetFloat(x)
	}
	return nil
}

func decodeList(s *tree.Scanner, v reflect.Value) error {
	if s.Peek() != '[' {
		return mustBe(s, "a list")
	}
	count, err := s.Reserve(int(v.Type().Elem().Size()))
	if err != nil {
		return err
	}
	if v.Kind() == reflect.Slice {
		v.Set(reflect.MakeSlice(v.Type(), count, count))
	} else if count != v.Len() {
		return &fault{line: s.Line(), cause: fmt.Sprintf("has %d entries, but it must have %d", count, v.Len())}
	}
	k := 0
	return s.Items(func() error {
		if err := decode(s, v.Index(k)); err != nil {
			return at(fmt.Sprintf("[%d]", k), err)
		}
		k++
		return nil
	})
}

func decodeObject(s *tree.Scanner, v reflect.Value) error {
	if s.Peek() != '{' {
		return mustBe(s, "an object")
	}
	if p, ok := reflect.TypeAssert[*Problem](v.Addr()); ok {
		root, err := s.Node()
		if err == nil {
			p.reading = &schema.Reading{}
			p.Problem, err = schema.Problem(root, p.reading)
		}
		return text.InFile("problem", err)
	}
	fields := fieldsOf(v)
	if err := s.Keys(func(key string, line int) error {
		k := slices.IndexFunc(fields, func(f field) bool { return strings.EqualFold(f.key, key) })
		switch {
		case k >= 0 && fields[k].key != key: // it would be ignored here, and obeyed by laxer readers
			return &fault{line: line, cause: fmt.Sprintf("has the key %q, which must be written %q", key, fields[k].key)}
		case k >= 0 && fields[k].seen:
			return &fault{line: line, cause: fmt.Sprintf("has the key %q twice", key)}
		case k >= 0:
			if fields[k].seen = true; !fields[k].optional || !isNull(s) {
				return at("."+key, decode(s, fields[k].value))
			}
		}
		_, err := s.Skip()
		return err
	}); err != nil {
		return err
	}
	if k := slices.IndexFunc(fields, func(f field) bool { return !f.seen && !f.optional }); k >= 0 {
		return &fault{place: "." + fields[k].key, cause: "is missing"}
	}
	return nil
}

type field struct {
	key            string
	value          reflect.Value
	optional, seen bool
}

func fieldsOf(v reflect.Value) (fields []field) {
	for _, f := range reflect.VisibleFields(v.Type()) {
		key, options, _ := strings.Cut(f.Tag.Get("json"), ",")
		if f.IsExported() && !f.Anonymous && key != "-" {
			fields = append(fields, field{key: cmp.Or(key, f.Name), value: v.FieldByIndex(f.Index), optional: strings.Contains(options, "omit")})
		}
	}
	return fields
}
