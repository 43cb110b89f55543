/** The fields of Beam schemas as keys that compare by value. */
package dev.unskew.transforms.engine.keys;
