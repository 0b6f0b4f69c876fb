# The bot with its own Bot API server, which lifts the limit on files from 20 MB to 2000 MB.
# Put the variables below in config/.env, log the bot out of Telegram's cloud once (docs/running.md), and run:
#   docker compose -f config/compose.yaml up -d

name: hashprint

services:
  bot:
    build:
      context: ..
      dockerfile: config/Dockerfile
    environment:
      HASHPRINT_TOKEN: ${HASHPRINT_TOKEN:?the token from @BotFather}
      HASHPRINT_ADMINS: ${HASHPRINT_ADMINS:-}
      HASHPRINT_API_URL: http://bot-api:8081
    volumes:
      - ${HASHPRINT_MUSIC:?the music folder}:/music:ro
      - data:/data
      # The server names its files by their paths, so both containers see them at the same one.
      - bot-api:/var/lib/telegram-bot-api:ro
    depends_on: [bot-api]
    init: true
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    stop_grace_period: 60s
    restart: unless-stopped

  bot-api:
    image: aiogram/telegram-bot-api:latest
    environment:
      TELEGRAM_API_ID: ${TELEGRAM_API_ID:?from my.telegram.org}
      TELEGRAM_API_HASH: ${TELEGRAM_API_HASH:?from my.telegram.org}
      TELEGRAM_LOCAL: "1"
    volumes:
      - bot-api:/var/lib/telegram-bot-api
    restart: unless-stopped

volumes:
  data:
  bot-api:
