package io.kerf.backup.format;

import io.kerf.delta.BadEncodingException;
import io.kerf.delta.PatchCodec;
import io.kerf.keys.KeyFile;
import io.kerf.posix.BytePath;
import io.kerf.store.DamagedException;
import io.kerf.store.ObjectId;
import io.kerf.store.StoredObject;
import io.kerf.store.pack.Pack;
import io.kerf.store.pack.Parity;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Collections;

/** Jazzer's entry point. The first byte picks a parser, which may refuse the rest and must do nothing worse. */
public final class ParserFuzzTarget {
    enum Parser {
        PACK,
        PARITY,
        OBJECT,
        PAYLOAD,
        PATCH,
        SNAPSHOT,
        INDEX,
        LISTING,
        ATTRIBUTES,
        BRANCH,
        KEY_FILE
    }

    static final byte[] BASE =
            "the base that patches are made against. ".repeat(20).getBytes(StandardCharsets.US_ASCII);
    static final ObjectId ID = new ObjectId(1, 2, 3, 4);

    private ParserFuzzTarget() {}

    public static void fuzzerTestOneInput(byte[] input) {
        try {
            parse(input);
        } catch (DamagedException | BadEncodingException refused) {
            // As it should be.
        } catch (IOException failure) {
            if (!"is damaged".equals(failure.getMessage())) {
                throw new AssertionError(failure);
            }
        }
    }

    /** The second byte is the number of references that a metadata object has. */
    static Object parse(byte[] input) throws IOException {
        if (input.length < 2) {
            return input;
        }
        byte[] bytes = Arrays.copyOfRange(input, 2, input.length);
        var opened = new Metadata.Opened(bytes, Collections.nCopies(input[1] & 7, ID));
        return switch (Parser.values()[Math.floorMod(input[0], Parser.values().length)]) {
            case PACK -> Pack.scan(bytes);
            case PARITY -> Parity.mend(new byte[9], bytes);
            case OBJECT -> StoredObject.parse(bytes);
            case PAYLOAD -> Payload.parse(bytes).decode(BASE);
            case PATCH -> PatchCodec.decode(BASE, bytes, BASE.length);
            case SNAPSHOT -> Snapshot.decode(ID, opened);
            case INDEX -> Span.decode(opened);
            case LISTING -> ListingCodec.decode(opened, BytePath.EMPTY, _ -> Attributes.unknown(Flaw.NONE, ""));
            case ATTRIBUTES -> AttributeCodec.decode(opened);
            case BRANCH -> PieceCodec.decodeBranch(opened, 30);
            case KEY_FILE -> KeyFile.parse(bytes);
        };
    }
}
