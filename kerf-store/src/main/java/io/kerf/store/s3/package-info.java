/** Blobs in Amazon S3 or a store that speaks its protocol. */
@NullMarked
package io.kerf.store.s3;

import org.jspecify.annotations.NullMarked;
