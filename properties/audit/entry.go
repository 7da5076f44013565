package audit

import (
	"errors"
	"fmt"
	"math"
	"strconv"

	"example.com/stalemate/reference/jsonline"
)

// A name is one version of one agent's block.
type name struct{ agent, version int32 }

// An entry is what one line says. Its slices are reused by the next.
type entry struct {
	name
	reads []name
	value []float64
	// A line with this many reads or values is wrong, so no more are kept.
	most    int
	entries int // in value, kept or not

	scanner jsonline.Scanner
}

// An agent with no links has nothing to read, so the last key is optional.
var entryKeys = [...]string{"agent", "version", "value", "read"}

func (e *entry) parse(line []byte) error {
	e.reads, e.value, e.entries = e.reads[:0], e.value[:0], 0
	var seen [len(entryKeys)]bool
	err := e.scanner.Line(line, func(key []byte) (err error) {
		place := 0
		switch string(key) {
		case "agent":
			e.agent, err = e.whole("agent")
		case "version":
			place = 1
			e.version, err = e.whole("version")
		case "value":
			place, err = 2, e.parseValue()
		case "read":
			place, err = 3, e.parseReads()
		default:
			return e.scanner.Skip() // the user's own, such as a timestamp
		}
		if err == nil && seen[place] {
			return fmt.Errorf("the key %q is given twice", key)
		}
		seen[place] = true
		return err
	})
	if err != nil {
		return err
	}
	for place, key := range entryKeys[:len(entryKeys)-1] {
		if !seen[place] {
			return fmt.Errorf("the key %q is missing", key)
		}
	}
	return nil
}

var errReads = errors.New(`read must be an object such as {"1": 2}`)

// parseReads also takes null and [], which is how several languages write an empty map.
func (e *entry) parseReads() error {
	switch e.scanner.Peek() {
	case '{':
		return e.scanner.Object(e.parseRead)
	case '[':
		return e.scanner.List(func() error {
			if e.scanner.Peek() == 0 {
				return jsonline.ErrCutShort
			}
			return errReads
		})
	}
	word, err := e.scanner.Word()
	if err == nil && string(word) != "null" {
		return errReads
	}
	return err
}

func (e *entry) parseRead(key []byte) error {
	agent, ok := parseWhole(key)
	if !ok {
		return fmt.Errorf("read has the key %.40q, but its keys must be the numbers of agents", key)
	}
	version, err := e.whole("a version that is read")
	if len(e.reads) < e.most {
		e.reads = append(e.reads, name{agent: agent, version: version})
	}
	return err
}

// parseValue also takes a bare number, which is how MATLAB writes a list of one.
func (e *entry) parseValue() error {
	if e.scanner.Peek() == '[' {
		return e.scanner.List(e.parseNumber)
	}
	return e.parseNumber()
}

// parseNumber reads null as NaN, and takes the usual spellings of NaN and infinity.
func (e *entry) parseNumber() error {
	word, err := e.scanner.Word()
	if err != nil {
		return err
	}
	value, err := strconv.ParseFloat(string(word), 64)
	switch {
	case err == nil, errors.Is(err, strconv.ErrRange):
	case string(word) == "null", string(word) == "-nan":
		value = math.NaN()
	default:
		return fmt.Errorf("value holds %.40q, which is not a number", word)
	}
	e.entries++
	if e.entries <= e.most {
		e.value = append(e.value, value)
	}
	return nil
}

func (e *entry) whole(what string) (int32, error) {
	word, err := e.scanner.Word()
	if err != nil {
		return 0, err
	}
	n, ok := parseWhole(word)
	if !ok {
		return 0, fmt.Errorf("%s is %.40q, but it must be a whole number from 0 to %d, with no quotes", what, word, mostUpdates)
	}
	return n, nil
}

// parseWhole also takes 3.0 and 1e+06, from languages that have only floats.
func parseWhole(word []byte) (int32, bool) {
	n := int32(0)
	for _, b := range word {
		if b < '0' || b > '9' || n >= mostUpdates/10 {
			value, err := strconv.ParseFloat(string(word), 64)
			if err != nil || value < 0 || value > mostUpdates || value != math.Trunc(value) {
				return 0, false
			}
			return int32(value), true
		}
		n = 10*n + int32(b-'0')
	}
	return n, len(word) > 0
}
