/** What the engine is told, and what it finds and plans. Plain Java. */
package dev.unskew.transforms.engine.model;
