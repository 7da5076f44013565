package audit

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strconv"
)

// errCutShort says that a line is the beginning of an update.
var errCutShort = errors.New("the line ends in the middle of an update")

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
}

// A cursor parses one line. encoding/json is many times slower, lets a repeated
// key pass, and refuses the NaN that a failing solver prints.
type cursor struct {
	line []byte
	at   int
}

var requiredKeys = [...]string{"agent", "version", "value", "read"}

func (e *entry) parse(line []byte) error {
	c := cursor{line: line}
	e.reads, e.value, e.entries = e.reads[:0], e.value[:0], 0
	var seen [len(requiredKeys)]bool
	err := c.object("an update, which is a JSON object", func(key []byte) (err error) {
		place := 0
		switch string(key) {
		case "agent":
			e.agent, err = c.whole("agent")
		case "version":
			place = 1
			e.version, err = c.whole("version")
		case "value":
			place, err = 2, e.parseValue(&c)
		case "read":
			place, err = 3, e.parseReads(&c)
		default:
			return c.skipValue()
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
	if c.peek(); c.at < len(line) {
		return c.unexpected("the end of the line, as each update has a line of its own")
	}
	for place, key := range requiredKeys[:3] { // an agent with no links has nothing to read
		if !seen[place] {
			return fmt.Errorf("the key %q is missing", key)
		}
	}
	return nil
}

func (e *entry) parseReads(c *cursor) error {
	// Several languages write an empty map in one of these ways.
	if c.peek(); c.takeWord("null") || c.takeWord("[]") {
		return nil
	}
	return c.object(`an object such as {"1": 2} for read`, func(key []byte) error {
		agent, ok := parseWhole(key)
		if !ok {
			return fmt.Errorf("read has the key %.40q, but its keys must be the numbers of agents", key)
		}
		version, err := c.whole("a version that is read")
		if len(e.reads) < e.most {
			e.reads = append(e.reads, name{agent, version})
		}
		return err
	})
}

// parseValue also takes a bare number, which is how MATLAB writes a list of one.
func (e *entry) parseValue(c *cursor) error {
	list := c.take('[')
	if list && c.take(']') {
		return nil
	}
	for {
		value, err := c.number()
		if e.entries++; e.entries <= e.most {
			e.value = append(e.value, value)
		}
		if err != nil || !list || c.take(']') {
			return err
		}
		if !c.take(',') {
			return c.unexpected("a comma or ] in value")
		}
	}
}

// peek passes white space, and returns the next byte or 0.
func (c *cursor) peek() byte {
	for ; c.at < len(c.line); c.at++ {
		if b := c.line[c.at]; b != ' ' && b != '\t' {
			return b
		}
	}
	return 0
}

func (c *cursor) take(b byte) bool {
	if c.peek() != b {
		return false
	}
	c.at++
	return true
}

func (c *cursor) takeWord(word string) bool {
	rest := c.line[c.at:]
	n := min(len(word), len(rest))
	if n == 0 || string(rest[:n]) != word[:n] {
		return false
	}
	c.at += n // if the line ends inside the word, the next step says so
	return true
}

func (c *cursor) unexpected(wanted string) error {
	if c.peek(); c.at == len(c.line) {
		return errCutShort
	}
	return fmt.Errorf("column %d: expected %s, but found %.20q", c.at+1, wanted, c.line[c.at:])
}

// object calls member with the cursor at the value of each key.
func (c *cursor) object(wanted string, member func(key []byte) error) error {
	if !c.take('{') {
		return c.unexpected(wanted)
	}
	if c.take('}') {
		return nil
	}
	for {
		key, err := c.key()
		if err != nil {
			return err
		}
		if !c.take(':') {
			return c.unexpected("a colon")
		}
		if err := member(key); err != nil || c.take('}') {
			return err
		}
		if !c.take(',') {
			return c.unexpected("a comma or }")
		}
	}
}

func (c *cursor) key() ([]byte, error) {
	if !c.take('"') {
		return nil, c.unexpected("a key in double quotes")
	}
	begin := c.at
	escaped, err := c.endString()
	if err != nil {
		return nil, err
	}
	if !escaped {
		return c.line[begin : c.at-1], nil
	}
	var key string
	err = json.Unmarshal(c.line[begin-1:c.at], &key)
	return []byte(key), err
}

// endString moves past the closing quote, and reports whether it met an escape.
func (c *cursor) endString() (escaped bool, err error) {
	for ; c.at < len(c.line); c.at++ {
		switch c.line[c.at] {
		case '"':
			c.at++
			return escaped, nil
		case '\\':
			escaped = true
			c.at++
		}
	}
	return false, errCutShort
}

// word returns the text up to the next delimiter.
func (c *cursor) word() ([]byte, error) {
	c.peek()
	for begin := c.at; c.at < len(c.line); c.at++ {
		switch c.line[c.at] {
		case ',', ']', '}', ' ', '\t':
			return c.line[begin:c.at], nil
		}
	}
	return nil, errCutShort
}

// number reads null as NaN, and takes the usual spellings of NaN and infinity.
func (c *cursor) number() (float64, error) {
	word, err := c.word()
	if err != nil {
		return 0, err
	}
	value, err := strconv.ParseFloat(string(word), 64)
	switch {
	case err == nil, errors.Is(err, strconv.ErrRange):
		return value, nil
	case string(word) == "null", string(word) == "-nan":
		return math.NaN(), nil
	}
	return 0, fmt.Errorf("value holds %.40q, which is not a number", word)
}

func (c *cursor) whole(what string) (int32, error) {
	word, err := c.word()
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

// skipValue passes the value of a key that is the user's own, such as a timestamp.
func (c *cursor) skipValue() error {
	begin, depth := c.at, 0
	for c.at < len(c.line) {
		b := c.line[c.at]
		if depth == 0 && (b == ',' || b == '}') {
			if text := bytes.TrimSpace(c.line[begin:c.at]); !json.Valid(text) {
				if _, err := strconv.ParseFloat(string(text), 64); err != nil {
					return fmt.Errorf("column %d: %.20q is not a JSON value", begin+1, text)
				}
			}
			return nil
		}
		c.at++
		switch b {
		case '"':
			if _, err := c.endString(); err != nil {
				return err
			}
		case '[', '{':
			depth++
		case ']', '}':
			depth--
		}
	}
	return errCutShort
}
