#include "report/drawing.h"

#include "report/markup.h"
#include "util/members.h"

const char drawing_style[] =
    ".drawing{margin:.6em 0;break-inside:avoid}.drawing svg{width:420px;max-width:100%;border:1px solid #d5dae0}"
    ".drawing path{fill:currentColor}.drawing .outline{fill:#e8f0fa;stroke:#1d5f7a;stroke-width:1.5}"
    ".drawing span{margin-right:1.2em}.drawing .other{color:#6b7480}.drawing .right{color:#13672d}"
    ".drawing .missed,.drawing .extra{color:#b3141f}.drawing .shut-out{color:#835400}"
    ".drawing path.missed{stroke:currentColor;stroke-width:2}";

void put_drawings(struct buf *out, json_t *run)
{
    EACH_ITEM (drawing, json_object_get(run, "drawings")) {
        json_t *layers = json_object_get(drawing, "layers");
        buf_add_text(out, drawing_index ? "" : "<h3>Where the cells are</h3>\n");
        put(out, drawing,
            "<figure class=\"drawing\"><svg viewBox=\"0 0 {size} {size}\" role=\"img\" aria-label=\"{caption}\">"
            "<path class=\"outline\" d=\"{outline}\"/>");
        put_list(out, layers, "", "<path class=\"{kind}\" d=\"{path}\"/>", "");
        put(out, drawing, "</svg><figcaption>{caption}<br>");
        put_list(out, layers, "", "<span class=\"{kind}\">{label}</span> ", "");
        buf_add_text(out, "</figcaption></figure>\n");
    }
}
