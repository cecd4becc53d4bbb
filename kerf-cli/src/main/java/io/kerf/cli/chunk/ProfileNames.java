package io.kerf.cli.chunk;

import io.kerf.cdc.Chunker;
import java.util.Iterator;

/** For help and completion. */
final class ProfileNames implements Iterable<String> {
    @Override
    public Iterator<String> iterator() {
        return Chunker.profiles().iterator();
    }
}
