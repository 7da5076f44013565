package delimited

import (
	"bytes"
	"errors"
	"iter"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"example.com/stalemate/reference/internal/importer"
	"example.com/stalemate/reference/internal/text"
)

// This file says what kind of thing a cell holds, or a row or column of them.

type cellKind int

const (
	empty cellKind = iota
	number
	broken // meant as a value, so never a label: NA, #DIV/0!, 1+2i, 5%, 1.5 kg
	word
)

const unsigned = `(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?`

var (
	complexNumber    = regexp.MustCompile(`^\(?([-+]?` + unsigned + ` *[-+] *)?[-+]?` + unsigned + `[ij]\)?$`)
	spreadsheetError = regexp.MustCompile(`^#(N/A|NV\b|[A-Z]{3,6}(/0)?[!?])`)
	measurement      = regexp.MustCompile(`^[-+−]?\d*[.,]\d+ ?\pL{1,4}$`)
	digitsOnly       = regexp.MustCompile(`^\PL*\pN\PL*$`)
	dateOrTime       = regexp.MustCompile(`^\d+(:\d\d|[-/]\d+[-/]\d|\.\d\d?\.\d{4}|-\d\d$)`)
	hasDecimal       = regexp.MustCompile(`(^|\s)[-+−]?\d*[.,]\d`)

	spaceGroups  = regexp.MustCompile(`^[-+−]?[1-9]\d{0,2}([ \x{a0}\x{202f}'’]\d{3})+([.,]\d+)?$`)
	commaDecimal = regexp.MustCompile(`^[-+−]?(\d+|[1-9]\d{0,2}(\.\d{3})+),\d+([eEdD][-+]?\d+)?$`)
	commaGroups  = regexp.MustCompile(`^[-+−]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?$`)
	pointGroups  = regexp.MustCompile(`^[-+−]?[1-9]\d{0,2}(\.\d{3})+(,\d+)?$`)
)

// missingValues are in lower case.
var missingValues = []string{"na", "n/a", "n.a.", "<na>", "nat", "null", "nil", "none", "missing", "undefined", "-", "--", "?", "."}

func classify(cell []byte) cellKind {
	switch {
	case len(cell) == 0:
		return empty
	case len(cell) > text.LongestNumber:
		return word
	case !bytes.ContainsFunc(cell, unicode.IsNumber):
		return classifyLetters(cell)
	}
	switch _, err := text.Float(cell); {
	case err == nil, commaDecimal.Match(cell), commaGroups.Match(cell), pointGroups.Match(cell):
		return number
	case errors.Is(err, text.ErrRange), complexNumber.Match(cell), spreadsheetError.Match(cell), measurement.Match(cell):
		return broken
	case digitsOnly.Match(cell) && !dateOrTime.Match(cell) && cell[0] != '#':
		return broken
	}
	return word
}

func classifyLetters(cell []byte) cellKind {
	lower := strings.ToLower(string(cell))
	switch unsigned := strings.TrimLeft(lower, "+-−"); {
	case unsigned == "inf", unsigned == "infinity", unsigned == "nan":
		return number
	case slices.Contains(missingValues, lower), importer.IsEllipsis(cell), cell[0] == '#' && spreadsheetError.Match(cell):
		return broken
	}
	return word
}

// isMissing reports whether a cell is a word that stands for no value, such as NA or NaN.
func isMissing(cell []byte) bool {
	lower := strings.ToLower(string(cell[:min(len(cell), text.LongestNumber)]))
	return lower == "nan" || slices.Contains(missingValues, lower) || spreadsheetError.Match(cell)
}

// hasUnit reports whether a cell is a whole number with a unit, such as 5kg.
func hasUnit(cell []byte) bool {
	signless := bytes.TrimLeft(cell, "+-−")
	rest := bytes.TrimLeft(signless, "0123456789")
	return len(rest) > 0 && len(rest) < len(signless) && unit.Match(bytes.TrimSpace(rest))
}

func isWhole(cell []byte) bool { return len(cell) > 0 && len(bytes.Trim(cell, "0123456789")) == 0 }

func all(cells iter.Seq[[]byte], holds func([]byte) bool) bool {
	for cell := range cells {
		if !holds(cell) {
			return false
		}
	}
	return true
}

func areDistinct(cells iter.Seq[[]byte], holds func([]byte) bool) bool {
	seen := map[string]bool{}
	return all(cells, func(cell []byte) bool {
		isNew := !seen[string(cell)]
		seen[string(cell)] = true
		return isNew && holds(cell)
	})
}

// areNames reports whether the cells are words, each of them different.
func areNames(cells iter.Seq[[]byte]) bool {
	return areDistinct(cells, func(cell []byte) bool { return classify(cell) == word })
}

// areLabels is areNames that also allows whole numbers, which a subset of numbered rows has.
func areLabels(cells iter.Seq[[]byte]) bool {
	return areDistinct(cells, func(cell []byte) bool { return isWhole(cell) || classify(cell) == word })
}

// counts reports whether there are cells, and they are 0, 1, 2, … or 1, 2, 3, ….
func counts(cells iter.Seq[[]byte]) bool {
	next := -1
	for cell := range cells {
		n, err := importer.Count(cell)
		if err != nil || next < 0 && n > 1 || next >= 0 && n != next {
			return false
		}
		next = n + 1
	}
	return next >= 0
}
