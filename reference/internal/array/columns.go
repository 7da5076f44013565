package array

import (
	"fmt"
	"strings"

	"example.com/stalemate/reference/internal/text"
)

// IsDelayName reports whether a header is that of the delays in a list of edges.
func IsDelayName(header string) bool { return strings.HasPrefix(strings.ToLower(header), "delay") }

// ColumnAt takes "first", "last" or a decimal number from 0, among count columns.
func ColumnAt(position string, count int) (int, error) {
	switch j, err := text.Float([]byte(position)); {
	case position == "first" && count > 0:
		return 0, nil
	case position == "last" && count > 0:
		return count - 1, nil
	case err == nil && IsIndex(j, count):
		return int(j), nil
	}
	return 0, fmt.Errorf("there is no column %s: write first, last or a number from 0 to %d", text.Quote(position), count-1)
}

// DescribeColumn names column j of count for a message.
func DescribeColumn(j, count int) string {
	switch j {
	case 0:
		return "the first column"
	case count - 1:
		return "the last column"
	}
	return fmt.Sprintf("column %d (from 0)", j)
}
