package yamltree

import (
	"bytes"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v4"

	"example.com/stalemate/reference/internal/text"
)

// This file reads lists such as [1, 2, 3] before the library sees them. They are
// nearly all of a large file, and the library needs 40 times the memory for them.

// marker and a number stand for a list that was lifted out of the text. It is a
// character for private use, and a file that has it is read without lifting.
const marker = "\ue000"

// liftLists returns the text with a marker inside the brackets of each list of
// numbers, and the lists. Every line keeps its number.
func liftLists(data []byte) (rest []byte, lists [][]float64) {
	if bytes.Contains(data, []byte(marker)) {
		return data, nil
	}
	for {
		at := bytes.IndexAny(data, "[#")
		if at < 0 {
			return append(rest, data...), lists
		}
		isComment := data[at] == '#'
		rest, data = append(rest, data[:at+1]...), data[at+1:]
		if isComment {
			comment, _, _ := bytes.Cut(data, []byte("\n"))
			rest, data = append(rest, comment...), data[len(comment):]
			continue
		}
		size := len(data) - len(bytes.TrimLeft(data, "0123456789+-.eE, \n"))
		if size == len(data) || data[size] != ']' {
			continue
		}
		if list := numbersIn(data[:size]); list != nil {
			rest = strconv.AppendInt(append(rest, marker...), int64(len(lists)), 10)
			rest = append(rest, bytes.Repeat([]byte("\n "), bytes.Count(data[:size], []byte("\n")))...)
			data, lists = data[size:], append(lists, list)
		}
	}
}

// numbersIn returns nil unless the text is two or more numbers between commas.
func numbersIn(inside []byte) []float64 {
	commas := bytes.Count(inside, []byte(","))
	if commas == 0 {
		return nil
	}
	list := make([]float64, 0, commas+1)
	for word := range bytes.SplitSeq(inside, []byte(",")) {
		value, err := text.Float(bytes.TrimSpace(word))
		if err != nil {
			return nil
		}
		list = append(list, value)
	}
	return list
}

// lifted returns the list that a sequence stands for, or nil if it holds no marker.
func (c *yamlConverter) lifted(sequence *yaml.Node) []float64 {
	if len(sequence.Content) != 1 || sequence.Content[0].Style != 0 {
		return nil
	}
	number, found := strings.CutPrefix(sequence.Content[0].Value, marker)
	k, err := strconv.Atoi(number)
	if !found || err != nil || k < 0 || k >= len(c.lists) {
		return nil
	}
	c.placed++
	return c.lists[k]
}

// countValues returns about as many as the library would make of the text.
func countValues(data []byte) (count int) {
	count = bytes.Count(data, []byte(","))
	if bytes.Contains(data, []byte("{")) {
		count *= 2 // between braces, a comma may begin both a key and its value
	}
	for _, mark := range []string{"[", "{", "- ", "-\n", "-\t"} {
		count += bytes.Count(data, []byte(mark))
	}
	for _, mark := range []string{":", "?"} {
		count += 2 * bytes.Count(data, []byte(mark))
	}
	return count
}
