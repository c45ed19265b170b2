// Renders templates with real Go and Sprig. Each line of input is a template in hex. Each line of output is
// "output" or "error", a space, and that text in hex.
package main

import (
	"bufio"
	"bytes"
	"encoding/hex"
	"fmt"
	"net/url"
	"os"
	"text/template"

	"github.com/Masterminds/sprig"
)

func main() {
	functions := sprig.TxtFuncMap()
	functions["parseUrl"] = url.Parse
	data := struct{ Env map[string]string }{map[string]string{"A": "a", "E": ""}}

	for lines := bufio.NewScanner(os.Stdin); lines.Scan(); {
		text, _ := hex.DecodeString(lines.Text())
		var output bytes.Buffer
		parsed, err := template.New("t.tmpl").Funcs(functions).Parse(string(text))
		if err == nil {
			err = parsed.Execute(&output, data)
		}
		if err != nil {
			fmt.Printf("error %x\n", err.Error())
		} else {
			fmt.Printf("output %x\n", output.Bytes())
		}
	}
}
