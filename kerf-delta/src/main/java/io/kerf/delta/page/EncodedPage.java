package io.kerf.delta.page;

/** The result of encoding one page. */
public record EncodedPage(PageEncoding encoding, byte[] bytes) {
    public int size() {
        return bytes.length;
    }
}
