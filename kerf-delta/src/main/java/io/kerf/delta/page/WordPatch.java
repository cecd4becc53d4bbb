package io.kerf.delta.page;

/**
 * A page as its 64-bit differences from a reference page.
 *
 * <p>Each changed word is a token byte and up to eight bytes. The token's high five bits count the unchanged words
 * before it; 31 there means that the token only skips 31 words. Its low three bits select the form of the difference.
 */
final class WordPatch {
    /** Every word changed, and room for the last eight-byte store. */
    static final int MAX_BYTES = Pages.WORDS * (1 + Long.BYTES) + Long.BYTES;

    private static final int SKIP_ONLY = 31;
    private static final int REPEAT_LAST = 0;
    private static final int REPEAT_EARLIER = 1;
    private static final int CLEARED = 2;
    private static final int FIRST_LITERAL = 3;
    private static final int[] BYTES_OF_FORM = {0, 0, 0, 1, 2, 3, 6, 8};

    private WordPatch() {}

    /** Writes the patch to {@code out} and returns its length, which is 0 for equal pages. */
    static int encode(byte[] page, byte[] reference, byte[] out) {
        int length = 0;
        int next = 0;
        long last = 0;
        long earlier = 0;
        for (int i = 0; i < Pages.WORDS; i++) {
            long word = Pages.word(page, i);
            long difference = word - Pages.word(reference, i);
            if (difference == 0) {
                continue;
            }
            for (; i - next >= SKIP_ONLY; next += SKIP_ONLY) {
                out[length++] = (byte) (SKIP_ONLY << 3);
            }
            int form;
            if (difference == last) {
                form = REPEAT_LAST;
            } else if (difference == earlier) {
                form = REPEAT_EARLIER;
            } else {
                form = word == 0 ? CLEARED : literalForm(difference);
            }
            out[length++] = (byte) ((i - next) << 3 | form);
            Pages.setLongAt(out, length, difference);
            length += BYTES_OF_FORM[form];
            if (isRemembered(form)) {
                earlier = last;
                last = difference;
            }
            next = i + 1;
        }
        return length;
    }

    /** Turns the reference in {@code page} into the patched page. {@code patch} needs eight spare bytes at its end. */
    static void apply(byte[] patch, int length, byte[] page) {
        int word = 0;
        long last = 0;
        long earlier = 0;
        for (int at = 0; at < length; ) {
            int token = patch[at++] & 0xff;
            word += token >>> 3;
            if (token >>> 3 == SKIP_ONLY) {
                continue;
            }
            int form = token & 7;
            int unusedBits = Long.SIZE - Byte.SIZE * BYTES_OF_FORM[form];
            long old = Pages.word(page, word);
            long difference = switch (form) {
                case REPEAT_LAST -> last;
                case REPEAT_EARLIER -> earlier;
                case CLEARED -> -old;
                default -> Pages.longAt(patch, at) << unusedBits >> unusedBits;
            };
            at += BYTES_OF_FORM[form];
            if (isRemembered(form)) {
                earlier = last;
                last = difference;
            }
            Pages.setWord(page, word++, old + difference);
        }
    }

    /** Eight-byte differences are hashes and noise, and would only push out one that may come again. */
    private static boolean isRemembered(int form) {
        return form != REPEAT_LAST && form != CLEARED && BYTES_OF_FORM[form] != Long.BYTES;
    }

    private static int literalForm(long difference) {
        int signedBits = Long.SIZE + 1 - Long.numberOfLeadingZeros(difference ^ (difference >> 63));
        int form = FIRST_LITERAL;
        while (BYTES_OF_FORM[form] * Byte.SIZE < signedBits) {
            form++;
        }
        return form;
    }
}
