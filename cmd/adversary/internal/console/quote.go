package console

import (
	"fmt"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

// Printable escapes whatever a terminal would obey instead of show.
func Printable(text string) string {
	var safe strings.Builder
	for len(text) > 0 {
		r, size := utf8.DecodeRuneInString(text)
		if char := text[:size]; unicode.IsGraphic(r) && utf8.ValidString(char) {
			safe.WriteString(char)
		} else {
			safe.WriteString(strings.Trim(strconv.Quote(char), `"`))
		}
		text = text[size:]
	}
	return safe.String()
}

// printableJSON escapes the controls above U+001F, which encoding/json lets through.
func printableJSON(text string) string {
	var safe strings.Builder
	for _, r := range text {
		if r == '\n' || unicode.IsGraphic(r) {
			safe.WriteRune(r)
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			fmt.Fprintf(&safe, `\u%04x`, unit)
		}
	}
	return safe.String()
}

// Path writes a path as one argument of a command that users can paste.
func Path[T ~string](path T) string {
	if strings.HasPrefix(string(path), "-") {
		path = "." + T(filepath.Separator) + path
	}
	return Arguments(string(path))
}

// Arguments writes words for a shell to read back as they are.
func Arguments(words ...string) string {
	quoted := make([]string, len(words))
	for k, word := range words {
		quoted[k] = shellQuote(word, runtime.GOOS == "windows")
	}
	return strings.Join(quoted, " ")
}

func shellQuote(word string, windows bool) string {
	plain := "-_./:+"
	if windows {
		plain += `\`
	}
	special := func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune(plain, r)
	}
	switch {
	case word != "" && !strings.ContainsFunc(word, special):
		return word
	case windows:
		return `"` + word + `"` // a Windows path cannot hold a double quote
	case Printable(word) == word:
		return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
	}
	quoted := []byte("$'")
	for _, b := range []byte(word) {
		if b < ' ' || b > '~' || b == '\'' || b == '\\' {
			quoted = fmt.Appendf(quoted, `\%03o`, b)
		} else {
			quoted = append(quoted, b)
		}
	}
	return string(quoted) + "'"
}
