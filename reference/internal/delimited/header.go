package delimited

import (
	"bytes"
	"regexp"
	"slices"
	"strings"

	"example.com/stalemate/reference/internal/importer"
	"example.com/stalemate/reference/internal/text"
)

// findHeader looks in the first row of the body, and then in the lines above it.
func (s *sheet) findHeader(above []row) error {
	if s.lacksHeader() {
		return nil
	}
	if len(above) > 0 && s.shape.isData() {
		s.keepEmptyColumns(above[len(above)-1])
	}
	if s.hasHeader() {
		return s.findGivenHeader(above)
	}
	if s.hasNumberedCorner() {
		s.warnOfHeader()
		cells := s.split(s.rows[0])
		_, to := filled(cells)
		s.takeFirstRow(append([]string{""}, names(cells[to-(s.right-s.left-1):to])...))
		return nil
	}
	if s.namesSomeColumns() {
		s.warnOfHeader()
		s.takeFirstRow(names(s.split(s.rows[0])[s.left:s.right]))
		return nil
	}
	if s.findPrintedHeader(above) {
		return nil
	}
	if err := s.findHeaderAbove(above); err != nil || s.header != nil {
		return err
	}
	if len(above) > 0 && s.shape.isData() {
		if err := s.refuseLevels(above[len(above)-1]); err != nil {
			return err
		}
	}
	isHeader, err := s.isNumberedHeader()
	if isHeader {
		s.warnOfHeader()
		s.takeFirstRow(nil) // such numbers would be mistaken for those of --label
	}
	return err
}

// keepEmptyColumns widens the table to last columns that have a name and no
// values, so that --drop can name them.
func (s *sheet) keepEmptyColumns(header row) {
	width := len(s.split(s.rows[0]))
	if p := s.profile(header); p.end > s.right && p.end <= width && p.words == p.width && p.end-p.width <= s.left+1 {
		s.right = p.end
	}
}

func (s *sheet) takeFirstRow(header []string) {
	if header != nil {
		s.header = append(make([]string, s.left), header...)
	}
	if header == nil || !s.shape.isData() {
		s.skip("the header on line %d", s.rows[0].line)
	}
	s.rows, s.tookRow = s.rows[1:], true
}

var unescape = strings.NewReplacer("\n", " ", `""`, `"`)

func names(cells [][]byte) []string {
	result := make([]string, len(cells))
	for j, cell := range cells {
		result[j] = unescape.Replace(string(cell))
	}
	return result
}

// findHeaderAbove takes the names from the rows just above the body. Of several,
// it prefers one that is not units, then one with a name that it knows, then the first.
func (s *sheet) findHeaderAbove(above []row) error {
	const rankUnits, rankNames, rankKnown = 1, 2, 3
	best, next := 0, 0
	for k, r := range slices.Backward(above) {
		header, err := s.headerIn(r, true)
		if err != nil && k == len(above)-1 {
			return err
		}
		isUnits := s.isUnits(r)
		if header == nil && !isUnits || s.header != nil && r.line+1+bytes.Count(r.text, []byte("\n")) < next {
			break
		}
		if next = r.line; header == nil {
			continue
		}
		rank := rankNames
		switch {
		case isUnits:
			rank = rankUnits
		case slices.ContainsFunc(header[s.left:], isKnownName):
			rank = rankKnown
		}
		// Between spaces, any title with as many words looks like a header.
		if s.aliases = append(s.aliases, header); rank > best || rank == best && rank < rankKnown && s.delimiter != ' ' {
			s.header, s.headerLine, best = header, r.line, rank
		}
	}
	// NumPy puts its header in a comment.
	last, _ := slices.BinarySearchFunc(s.comments, s.rows[0].line, func(r row, line int) int { return r.line - line })
	for k := last - 1; s.header == nil && k >= 0 && (len(above) == 0 || s.comments[k].line > above[len(above)-1].line); k-- {
		r := row{s.comments[k].line, bytes.TrimLeft(s.comments[k].text, "#% ")}
		if header, _ := s.headerIn(r, false); header != nil && s.profile(r).words > 0 && (k == 0 || !s.isUnits(r)) {
			s.header, s.headerLine = header, r.line
		}
		if !s.isUnits(r) {
			break
		}
	}
	return nil
}

func isKnownName(name string) bool {
	return importer.IsTargetName(importer.WithoutUnit(name)) || name != "" && isIndexName(name)
}

var unit = regexp.MustCompile(`^(|[-1%‰$€£]|[(\[].*[)\]]|<\w+>|°[CFK]?|(?i:usd|eur|gbp|years?|yrs?|days?|min|sec|deg|rad|ppm|count|lbs?|ft|in|mph|rpm)|` +
	`([numµμckMG]?(m|g|s|A|K|N|Pa|J|Wh?|V|Hz|[lL]|mol|bar|Ω)|[hdyCt])(\^?-?[23²³])?([/·*].{1,8})?)$`)

// isUnits reports whether a row looks like "kg, m/s, -", or like the types under a tibble's names.
func (s *sheet) isUnits(r row) bool { return all(slices.Values(s.split(r)), unit.Match) }

// headerIn returns the names in a row that has one for each column, or for all
// but the first, and otherwise nil.
func (s *sheet) headerIn(r row, isRow bool) ([]string, error) {
	cells := s.split(r)
	from, to := filled(cells)
	width := len(cells)
	if from == to || to < s.right-1 {
		return nil, nil
	}
	header := names(cells[:to])
	switch {
	case to == s.right && from <= s.left+1 && !slices.Contains(header[from:], ""):
		return header, nil
	case to == s.right && from <= s.left+1 && slices.ContainsFunc(header, importer.IsTargetName):
		return header, nil
	case slices.Contains(header[from:], ""):
	case to == s.right-1 && width == to && from == 0 && isRow:
		if leavesOutCorner, err := s.leavesOutCorner(r, header); !leavesOutCorner {
			return nil, err
		}
		return slices.Insert(header, 0, ""), nil
	case to > s.right && from <= s.left+1 && isRow && len(s.split(s.rows[0])) >= to:
		return nil, text.Errorf(s.rows[0].line, "column %d: %w", s.right+1, s.emptyCell())
	}
	return nil, nil
}

// leavesOutCorner reports whether a row that is one cell short is a header over
// row names, as R writes and pandas prints, and not a title.
func (s *sheet) leavesOutCorner(r row, header []string) (bool, error) {
	first := s.column(s.rows, 0)
	switch {
	case s.hasQuotedIndex(), areNames(first), len(header) > 1 && counts(first):
		return true, nil
	case s.profile(r).values() > 0, len(header) == 1 && r.text[0] != '"', !areLabels(first):
		return false, nil
	case !s.shape.isData():
		return len(header) == len(s.rows) || s.shape == Vector && len(header) == 1, nil
	case r.text[0] == '"', r.text[0] == ' ', slices.ContainsFunc(header, importer.IsTargetName):
		return true, nil
	case r.line+1 == s.rows[0].line && s.hasHeader():
		return true, nil
	case r.line+1 == s.rows[0].line:
		return false, text.Errorf(r.line, "%s may be a title, or a header above row names: %s", text.Quote(r.text),
			s.advise("add --header yes for a header, or --header no for a title", `put # before a title, or begin a header with "index"`))
	}
	return false, nil
}

// couldBeNames reports whether a header with numbers in it is unlike a sample
// with missing values: the numbers are whole, and no word is repeated.
func (s *sheet) couldBeNames(r row) bool {
	cells := s.split(r)
	words := slices.DeleteFunc(slices.Clone(cells), func(cell []byte) bool { return classify(cell) != word })
	return areNames(slices.Values(words)) && all(slices.Values(cells), func(cell []byte) bool {
		return len(cell) == 0 || isWhole(cell) || classify(cell) == word
	})
}
